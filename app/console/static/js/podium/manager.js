// The checkpoint manager's page: passengers against the forecast, lanes, loads and waits.

import { api, unless } from "../api.js";
import { bar } from "../charts/bars.js";
import { amount, count, percent, period, signed } from "../format.js";
import { actionButton } from "../ui/actions.js";
import { card, empty, figures, notice, pageHead, warnings } from "../ui/blocks.js";
import { fill, h, painter } from "../ui/dom.js";
import { table } from "../ui/table.js";
import { conditionsOf, describe, replanCard, replanHistory, replanNotice } from "./replan.js";

/**
 * @typedef {{id: string, label: string, lanes: number | null, open: number | null,
 *   throughput: number, planned: number, screened: number, wait_minutes: number | null,
 *   wait_with_one_more: number | null, value_of_one_more: number | null}} Resource
 * @typedef {{id: string | null, forecast: number, expected: number, passengers: number,
 *   wait_minutes: number | null, resources: Resource[]}} Slot
 * @typedef {{base: string, job: string, value: number | null, planned_value: number | null,
 *   warnings: string[], now: number | null, passengers: number, forecast_so_far: number | null,
 *   on_unknown_flights: number, repeated_scans: number, stated_wait_minutes: number | null,
 *   lane_hours: number | null, lane_hours_if_all_open: number | null, windows: Slot[],
 *   period: {start: string, end: string} | null, rehearsal: boolean,
 *   replans: import("./replan.js").Replan[]}} Checkpoint
 * @typedef {import("./page.js").Visit} Visit
 */

const CHECK_MS = 3000;
const REPLANNING_MS = 700;

/** Rounded up, so that a wait never looks shorter than it is. @param {number | null} wait */
const minutes = (wait) => (wait === null ? "–" : `${count(Math.ceil(wait - 1e-6))} min`);

/** @param {Checkpoint} view */
function summary(view) {
  const { forecast_so_far: soFar, stated_wait_minutes: stated, lane_hours: hours } = view;
  const ahead = view.windows.slice(view.now ?? 0);
  const worst = ahead.reduce((a, b) => ((b.wait_minutes ?? 0) > (a.wait_minutes ?? 0) ? b : a));
  const total = view.windows.reduce((sum, slot) => sum + slot.forecast, 0);
  const saved = (view.lane_hours_if_all_open ?? 0) - (hours ?? 0);
  const tooLong = stated !== null && (worst.wait_minutes ?? 0) > stated;
  return [
    view.rehearsal &&
      view.period &&
      notice(
        "warn",
        h("strong", "This plan is not for the present time. "),
        `It was made for ${period(view.period.start, view.period.end)}, so this is a rehearsal.`,
      ),
    h(
      "section.card.stack.tight",
      { "aria-label": "Summary" },
      view.period && h("p.muted.small", period(view.period.start, view.period.end)),
      figures([
        [
          "Passengers so far",
          count(view.passengers),
          soFar
            ? `${percent(view.passengers / soFar)} of the ${count(soFar)} forecast by now`
            : `${count(total)} are forecast in all`,
        ],
        worst.wait_minutes !== null && [
          "Longest wait ahead",
          h("span", { class: tooLong && "too-long" }, minutes(worst.wait_minutes)),
          `${worst.id ? `From ${worst.id}. ` : ""}${stated ? `The aim is ${minutes(stated)}` : "No aim was stated"}`,
        ],
        [
          "Value at the podium",
          amount(view.value),
          view.job === view.base
            ? "The policy's, over every flight, forecast or not"
            : `First planned: ${amount(view.planned_value)}`,
        ],
        saved > 0 && ["Lane-hours", count(hours), `${count(saved)} fewer than with all open`],
        view.passengers > 0 && [
          "On flights not in the plan",
          count(view.on_unknown_flights),
          `Repeated scans: ${count(view.repeated_scans)}`,
        ],
      ]),
    ),
    warnings(view.warnings),
    tooLong && notice("info", "To shorten the wait, open more lanes below and plan again."),
  ];
}

/** @param {Slot} slot @param {boolean} isNow */
function loadCard(slot, isNow) {
  const staffed = slot.resources.some((resource) => resource.open !== null);
  /** @param {Resource} r */
  const gain = (r) => {
    const sooner = minutes(r.wait_with_one_more) !== minutes(r.wait_minutes);
    const worth = Number(r.value_of_one_more?.toPrecision(2));
    const parts = [
      sooner && `Wait ${minutes(r.wait_with_one_more)}`,
      worth > 1e-6 && `value up to ${signed(worth)}`,
    ];
    return parts.filter(Boolean).join(", ").replace(/^v/, "V") || "Little";
  };
  /** @type {({label: string, value: (r: Resource) => unknown, number?: boolean} | false)[]} */
  const columns = [
    { label: "Resource", value: (r) => r.label },
    staffed && {
      label: "Lanes open",
      value: (r) => (r.open === null ? null : `${count(r.open)} of ${count(r.lanes ?? r.open)}`),
      number: true,
    },
    { label: "Load so far", value: (r) => bar(r.throughput ? r.screened / r.throughput : 0) },
    { label: "Sent", value: (r) => count(r.screened), number: true },
    { label: "Planned", value: (r) => count(r.planned), number: true },
    { label: "Can screen", value: (r) => count(r.throughput), number: true },
    staffed && { label: "Wait", value: (r) => minutes(r.wait_minutes), number: true },
    staffed && { label: "With one more lane", value: (r) => h("span.gain", gain(r)) },
  ];
  const title = slot.id ? `Load from ${slot.id}${isNow ? " (now)" : ""}` : "Load";
  const note = staffed && "Waits are estimates from the plan: 19 passengers in 20 wait no longer.";
  return card({ title, note }, table(columns, slot.resources));
}

/** @param {Checkpoint} view @param {(place: number) => void} pick */
function windowsCard(view, pick) {
  if (view.windows.length < 2) return null;
  const staffed = view.lane_hours !== null;
  /** @param {Slot} slot */
  const link = (slot) => {
    const place = view.windows.indexOf(slot);
    const button = h("button.compact", { type: "button", onclick: () => pick(place) }, slot.id);
    return h("span.nowrap", button, place === view.now && [" ", h("span.badge.busy", "Now")]);
  };
  /** @param {string} label @param {(slot: Slot) => unknown} value */
  const figure = (label, value) => ({ label, value, number: true });
  const scaled = view.windows.some((slot) => slot.expected !== slot.forecast);
  const lanes = view.windows[0].resources.map(({ label }, place) =>
    figure(label, (slot) => slot.resources[place].open),
  );
  const columns = [
    { label: "From", value: link },
    figure("Forecast", (slot) => count(slot.forecast)),
    scaled && figure("Now expected", (slot) => count(slot.expected)),
    figure("Came", (slot) => count(slot.passengers)),
    ...(staffed ? [figure("Wait", (slot) => minutes(slot.wait_minutes)), ...lanes] : []),
  ];
  const title = staffed ? "Lanes to open" : "Passengers by window";
  return card({ title, note: "Choose a time to see its load." }, table(columns, view.windows));
}

/** Offers the changes with which a cron's last period ended, since they lapse with it.
 * @param {string} path @param {Checkpoint} view @param {() => unknown} then */
async function lapsedNotice(path, view, then) {
  if (!view.period || view.replans.length) return null;
  const query = { at: new Date(Date.parse(view.period.start) - 1).toISOString() };
  const last = await unless("no_plan_in_force", api.get(`${path}/checkpoint`, { query }));
  const what = last && describe(conditionsOf(last), last);
  if (!what) return null;
  const apply = () =>
    api.post(`${path}/checkpoint/replans`, { json: conditionsOf(last) }).then(then);
  const text = [h("strong", "The last period's changes have lapsed. "), `${what}. `];
  return notice("bad", text, actionButton("Apply them again", apply, "compact"));
}

/** @param {Visit} visit @param {string} path A job's or a cron's. */
function checkpoint({ poll }, path) {
  const [top, lapsed, state, load, change, rest] = Array.from({ length: 6 }, () => h(".stack"));
  const isCron = path.startsWith("crons");
  const note = isCron
    ? "Say all that differs from the plan. It holds until this period ends."
    : "Say all that differs from the plan. The rest of the period is planned again.";
  const paintTop = painter(top, summary);
  const paintState = painter(state, replanNotice);
  const paintLoad = painter(load, (/** @type {[Slot, boolean]} */ [a, b]) => loadCard(a, b));
  const paintRest = painter(rest, (/** @type {Checkpoint} */ view) => [
    replanHistory(view),
    windowsCard(view, (place) => {
      picked = place === view.now ? undefined : place;
      paintLoad([view.windows[place], place === view.now]);
      load.scrollIntoView({ block: "nearest" });
    }),
  ]);
  /** @type {number | undefined} */
  let picked;
  let formFor = "";

  async function refresh() {
    /** @type {Checkpoint | null} */
    const view = await unless("no_plan_in_force", api.get(`${path}/checkpoint`));
    for (const part of [top, lapsed, state, load, rest]) part.hidden = !view;
    if (!view) {
      formFor = "";
      const text = "Podiums give their fallback until the cron has a plan for this period.";
      fill(change, h(".card", empty("No plan is in force", text)));
      return CHECK_MS;
    }
    const place = Math.min(picked ?? view.now ?? 0, view.windows.length - 1);
    paintTop(view);
    paintState(view);
    paintLoad([view.windows[place], place === view.now]);
    paintRest(view);
    // Drawn again only when the plan in force changes, so that nothing typed is lost.
    if (formFor !== view.job) {
      fill(lapsed, isCron && (await lapsedNotice(path, view, refresh)));
      fill(change, replanCard(path, view, note, refresh));
      formFor = view.job;
    }
    return ["queued", "running"].includes(view.replans[0]?.status) ? REPLANNING_MS : CHECK_MS;
  }

  const address = `${location.origin}${location.pathname}#/${path}/podium`;
  const podiums = card(
    {
      title: "Podiums",
      note: "Open this address at each podium, and sign in there with a key whose role is podium.",
      actions: h("a.button", { href: address, target: "_blank" }, "Open a podium"),
    },
    h("code.address", address),
  );
  return [poll(refresh), lapsed, top, load, state, change, rest, podiums];
}

/** A job's tab. @param {Visit & {job: {id: string}}} context */
export async function checkpointTab(context) {
  const path = `jobs/${context.job.id}`;
  await api.get(`${path}/podium`);
  return checkpoint(context, path);
}

/** @param {Visit} visit @param {string} id */
export async function cronCheckpointPage(visit, id) {
  const cron = await api.get(`crons/${id}`);
  const detail = ["Checkpoint", h("a", { href: `#/crons/${id}` }, "Its cron")];
  return [pageHead(cron.name, detail), checkpoint(visit, `crons/${id}`)];
}
