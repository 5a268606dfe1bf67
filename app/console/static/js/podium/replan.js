// Changing lanes or demand for the rest of a checkpoint's period.

import { api, fieldError } from "../api.js";
import { clock, count, percent, plural } from "../format.js";
import { card, notice } from "../ui/blocks.js";
import { h } from "../ui/dom.js";
import { Form } from "../ui/form.js";
import { table } from "../ui/table.js";

/** @typedef {import("./manager.js").Checkpoint} Checkpoint */
/** @typedef {{lanes: Record<string, number>, demand: number, reason?: string | null}} Conditions */
/**
 * @typedef {{job: string, status: string, error: {message: string} | null, by: string, at: string,
 *   conditions: Conditions}} Replan
 */

const MOST_CLOSED = 50;
const MOST_OPENED = 10;
const AS_PLANNED = { lanes: {}, demand: 1 };

/** @param {number} more */
const laneWords = (more) =>
  more < 0 ? `${plural(-more, "lane")} closed` : `${plural(more, "more lane")} open`;

/** What differs from the plan, or nothing if the checkpoint is as planned.
 * @param {Conditions} conditions @param {Checkpoint} view */
export function describe({ lanes, demand }, view) {
  const parts = view.windows[0].resources
    .filter(({ id }) => Object.hasOwn(lanes, id) && lanes[id])
    .map(({ id, label }) => `${label}: ${laneWords(lanes[id])}`);
  if (demand !== 1) parts.push(`Passengers: ${percent(demand)} of the forecast`);
  return parts.join("; ");
}

/** @param {Checkpoint} view @returns {Conditions} */
export const conditionsOf = (view) =>
  view.replans.find((replan) => replan.job === view.job)?.conditions ?? AS_PLANNED;

/** Whether the latest re-plan has reached the podiums. @param {Checkpoint} view */
export function replanNotice(view) {
  const [latest] = view.replans;
  if (!latest) return null;
  const what = describe(latest.conditions, view) || "Lanes and passengers as first planned";
  if (latest.status === "succeeded")
    return notice("good", h("strong", "The podiums follow the new plan. "), `${what}.`);
  if (latest.status === "queued" || latest.status === "running")
    return notice("warn", h("strong", "Planning again… "), "The podiums still use the last plan.");
  return notice(
    "bad",
    h("strong", "The podiums still use the last plan, which may send people to a closed lane. "),
    `No plan was found for this: ${what}. `,
    latest.error?.message,
  );
}

/** @param {Checkpoint} view */
export function replanHistory(view) {
  if (!view.replans.length) return null;
  /** @type {{label: string, value: (replan: Replan) => unknown}[]} */
  const columns = [
    { label: "When", value: (replan) => clock(replan.at) },
    { label: "Who", value: (replan) => replan.by },
    { label: "Change", value: (replan) => describe(replan.conditions, view) || "As first planned" },
    { label: "Reason", value: (replan) => replan.conditions.reason },
    {
      label: "Plan",
      value: ({ job, status }) => {
        const state = status === "succeeded" ? "Replaced" : `Not used (${status})`;
        return h("a", { href: `#/jobs/${job}` }, job === view.job ? "In force" : state);
      },
    },
  ];
  return card({ title: "Changes so far" }, table(columns, view.replans));
}

/** @param {string} path @param {Checkpoint} view @param {string} note @param {() => unknown} then */
export function replanCard(path, view, note, then) {
  const form = new Form();
  const { lanes, demand } = conditionsOf(view);
  const resources = view.windows[view.now ?? 0].resources.filter(({ lanes }) => lanes !== null);
  const fields = resources.map(({ id, label, lanes: left }) => {
    const value = Object.hasOwn(lanes, id) ? lanes[id] : 0;
    const most = Math.max(Math.min((left ?? 0) - Math.min(value, 0), MOST_CLOSED), -value);
    const closed = Array.from({ length: most }, (_, k) => -k - 1);
    const opened = Array.from({ length: Math.max(MOST_OPENED, value) }, (_, k) => k + 1);
    const changes = [...closed.reverse(), 0, ...opened];
    const options = changes.map((more) => [String(more), more ? laneWords(more) : "As planned"]);
    return form.field(`lanes.${id}`, label, { options, value: String(value) });
  });
  async function submit() {
    const share = form.required("demand");
    if (share <= 0) throw fieldError("demand", "Enter a number above 0. The forecast is 100.");
    const json = {
      lanes: Object.fromEntries(resources.map(({ id }) => [id, Number(form.value(`lanes.${id}`))])),
      demand: share / 100,
      reason: form.value("reason"),
    };
    await api.post(`${path}/checkpoint/replans`, { json });
    await then();
  }
  const content = h(
    ".fields",
    fields,
    form.field("demand", "Passengers (%)", {
      type: "number",
      value: count(demand * 100).replaceAll(",", ""),
      hint: "100 is the forecast.",
    }),
    form.field("reason", "Reason", { size: "double", hint: "For the audit trail." }),
  );
  const title = "Close a lane, or expect more passengers";
  return card({ title, note }, form.element(content, [["Plan again", submit]]));
}
