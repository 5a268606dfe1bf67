// The checkpoint manager's page: passengers against the forecast, lanes, loads and waits.

import { api, unless } from "../api.js";
import { bar } from "../charts/bars.js";
import { amount, count, decimal, percent, period, signed } from "../format.js";
import { card, empty, figures, notice, pageHead, warnings } from "../ui/blocks.js";
import { fill, h, painter } from "../ui/dom.js";
import { table } from "../ui/table.js";
import { airportZone, minutes } from "./airport-time.js";
import { alertsNotice, automaticCard } from "./alerts.js";
import { factsCard, replanCard, replanHistory, replanNotice } from "./replan.js";

/**
 * @typedef {{id: string, label: string, lanes: number | null, open: number | null,
 *   throughput: number, planned: number, screened: number, wait_minutes: number | null,
 *   queue: number | null, wait_now: number | null,
 *   wait_with_one_more: number | null, value_of_one_more: number | null}} Resource
 * @typedef {{id: string | null, forecast: number, expected: number, passengers: number,
 *   wait_minutes: number | null, resources: Resource[]}} Slot
 * @typedef {{base: string, job: string, value: number | null, planned_value: number | null,
 *   warnings: string[], now: number | null, passengers: number, forecast_so_far: number | null,
 *   on_unknown_flights: number, repeated_scans: number, stated_wait_minutes: number | null,
 *   officer_hours: number | null, planned_officer_hours: number | null, windows: Slot[],
 *   period: {start: string, end: string} | null, rehearsal: boolean, utc_offset_minutes: number,
 *   wait_now: number | null, min_value: number | null, alerts: import("./alerts.js").Alert[],
 *   facts: import("./replan.js").Fact[], replans: import("./replan.js").Replan[]}} Checkpoint
 * @typedef {import("./page.js").Visit} Visit
 */

const CHECK_MS = 3000;
const REPLANNING_MS = 700;

/** @param {Checkpoint} view */
function summary(view) {
  const { forecast_so_far: soFar, stated_wait_minutes: stated, officer_hours: hours } = view;
  const ahead = view.windows.slice(view.now ?? 0);
  const worst = ahead.reduce((a, b) => ((b.wait_minutes ?? 0) > (a.wait_minutes ?? 0) ? b : a));
  const total = view.windows.reduce((sum, slot) => sum + slot.forecast, 0);
  const when = view.period && period(view.period.start, view.period.end, airportZone(view));
  const tooLong = stated !== null && (worst.wait_minutes ?? 0) > stated;
  return [
    view.rehearsal &&
      when &&
      notice(
        "warn",
        h("strong", "This plan is not for the present time. "),
        `It was made for ${when}. Sending passengers by it now is a rehearsal.`,
      ),
    h(
      "section.card.stack.tight",
      { "aria-label": "Summary" },
      when && h("p.muted.small", when, ", on the airport's clock"),
      figures([
        [
          "Passengers so far",
          count(view.passengers),
          soFar
            ? `${percent(view.passengers / soFar)} of the ${count(soFar)} forecast by now`
            : `${count(total)} are forecast in all`,
        ],
        view.wait_now !== null && [
          "Wait now",
          h(
            "span",
            { class: stated !== null && view.wait_now > stated && "too-long" },
            minutes(view.wait_now),
          ),
          "At the slowest team, from those who were sent",
        ],
        worst.wait_minutes !== null && [
          "Longest wait ahead",
          h("span", { class: tooLong && "too-long" }, minutes(worst.wait_minutes)),
          `${worst.id ? `From ${worst.id}. ` : ""}${stated ? `The aim is ${minutes(stated)}` : "No aim was stated"}`,
        ],
        [
          "Value at the podium",
          amount(view.value),
          view.value === view.planned_value
            ? "The policy's, over every flight, forecast or not"
            : `For the rest of the period only. The first plan's, for all of it: ${amount(view.planned_value)}`,
        ],
        hours !== null && [
          "Officer-hours",
          decimal(hours),
          hours === view.planned_officer_hours
            ? "As planned"
            : `First planned: ${decimal(view.planned_officer_hours)}`,
        ],
        view.passengers > 0 && [
          "On flights not in the plan",
          count(view.on_unknown_flights),
          `Repeated scans: ${count(view.repeated_scans)}`,
        ],
      ]),
    ),
    warnings(view.warnings),
    tooLong &&
      !view.alerts.length &&
      notice("info", "To shorten the wait, keep more lanes open below and plan again."),
  ];
}

/** @param {Slot} slot @param {boolean} isNow */
function loadCard(slot, isNow) {
  const staffed = slot.resources.some((resource) => resource.open !== null);
  const queued = slot.resources.some((resource) => resource.queue !== null);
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
    queued && { label: "In the queue", value: (r) => count(r.queue), number: true },
    queued && staffed && { label: "Wait now", value: (r) => minutes(r.wait_now), number: true },
    staffed && { label: "Longest wait", value: (r) => minutes(r.wait_minutes), number: true },
    staffed && { label: "With one more lane", value: (r) => h("span.gain", gain(r)) },
  ];
  const title = slot.id ? `Load from ${slot.id}${isNow ? " (now)" : ""}` : "Load";
  const note = staffed && "Queues and waits are estimates. If you count a queue, correct it below.";
  return card({ title, note }, table(columns, slot.resources));
}

/** @param {Checkpoint} view @param {(place: number) => void} pick */
function windowsCard(view, pick) {
  if (view.windows.length < 2) return null;
  const staffed = view.officer_hours !== null;
  /** @param {Slot} slot */
  const link = (slot) => {
    const place = view.windows.indexOf(slot);
    const button = h("button.compact", { type: "button", onclick: () => pick(place) }, slot.id);
    return h("span.nowrap", button, place === view.now && [" ", h("span.badge.busy", "Now")]);
  };
  /** @param {string} label @param {(slot: Slot) => unknown} value */
  const figure = (label, value) => ({ label, value, number: true });
  const scaled = view.windows.some((slot) => slot.expected !== slot.forecast);
  const lanes = view.windows[0].resources.map(({ id, label }) =>
    figure(label, (slot) => slot.resources.find((resource) => resource.id === id)?.open),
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

/** @param {Visit} visit @param {string} path A job's or a cron's. */
function checkpoint({ poll }, path) {
  const parts = Array.from({ length: 8 }, () => h(".stack"));
  const [alerts, top, facts, load, state, change, automatic, rest] = parts;
  // Each part is drawn again only when its own data changes, so that no press is lost.
  const paintAlerts = painter(alerts, (/** @type {Checkpoint["alerts"]} */ own) =>
    alertsNotice(path, own, refresh),
  );
  const paintFacts = painter(facts, (/** @type {import("./replan.js").News} */ news) =>
    factsCard(path, news, refresh),
  );
  const paintTop = painter(top, summary);
  const paintState = painter(state, replanNotice);
  const paintLoad = painter(load, (/** @type {[Slot, boolean]} */ [a, b]) => loadCard(a, b));
  const paintRest = painter(rest, (/** @type {Checkpoint} */ view) => [
    windowsCard(view, (place) => {
      picked = place === view.now ? undefined : place;
      paintLoad([view.windows[place], place === view.now]);
      load.scrollIntoView({ block: "nearest" });
    }),
    replanHistory(view),
  ]);
  /** @type {number | undefined} */
  let picked;
  let formsFor = "";

  async function refresh() {
    /** @type {Checkpoint | null} */
    const view = await unless("no_plan_in_force", api.get(`${path}/checkpoint`));
    for (const part of parts) part.hidden = !view && part !== change;
    if (!view) {
      formsFor = "";
      const text = "Podiums give their fallback until the cron has a plan for this period.";
      fill(change, h(".card", empty("No plan is in force", text)));
      return CHECK_MS;
    }
    const place = Math.min(picked ?? view.now ?? 0, view.windows.length - 1);
    const labels = view.windows[place].resources.map(({ id, label }) => [id, label]);
    paintAlerts(view.alerts);
    paintTop(view);
    paintFacts({ facts: view.facts, labels, zone: airportZone(view) });
    paintState(view);
    paintLoad([view.windows[place], place === view.now]);
    paintRest(view);
    // Drawn again only if the resources change, so that nothing typed is lost with a period.
    const key = JSON.stringify([labels, view.utc_offset_minutes]);
    if (formsFor !== key) {
      fill(change, replanCard(path, view, refresh));
      fill(automatic, view.wait_now !== null && automaticCard(path, view));
      formsFor = key;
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
  return [poll(refresh), ...parts, podiums];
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
  const sheet = h("a.button", { href: `#/crons/${id}/staffing` }, "Staffing sheet");
  return [pageHead(cron.name, detail, sheet), checkpoint(visit, `crons/${id}`)];
}
