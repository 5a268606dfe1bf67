// Every roster.

import { seesPlans } from "../api.js";
import { moment, plannedDates, shortDate } from "../format.js";
import { empty, pageHead } from "../ui/blocks.js";
import { h } from "../ui/dom.js";
import { liveList } from "../ui/live-list.js";
import { table } from "../ui/table.js";

/**
 * @typedef {{job: string, job_deleted: boolean, first: string, last: string, draw: number}} Period
 *
 * @typedef {object} Roster
 * @property {string} id
 * @property {string | null} label
 * @property {number} revision
 * @property {string} updated_at
 * @property {string[]} crons
 * @property {Period[]} periods
 * @property {string | null} next_start
 * @property {string[]} warnings
 */

/** @param {Roster} roster */
export const titleOf = (roster) => roster.label ?? `Roster ${roster.id.slice(0, 8)}`;

/** @param {Roster} roster */
export const datesOf = ({ periods }) =>
  periods.length ? plannedDates(periods[0].first, periods.at(-1)?.last) : "Nothing drawn yet";

/** @param {any} visit */
export function rosterList(visit) {
  /** @type {{label: string, show: (value: unknown, roster: Roster) => unknown}[]} */
  const columns = [
    { label: "Roster", show: (_, one) => h("a", { href: `#/rosters/${one.id}` }, titleOf(one)) },
    { label: "Dates", show: (_, one) => datesOf(one) },
    { label: "Next to plan", show: (_, one) => (one.next_start ? shortDate(one.next_start) : "–") },
    { label: "Changed", show: (_, one) => moment(one.updated_at) },
    { label: "Warnings", show: (_, one) => one.warnings.length || "–" },
  ];
  const create = () => seesPlans() && h("a.button.primary", { href: "#/new" }, "Plan tours");
  const list = liveList(visit, "rosters", {
    draw: (/** @type {Roster[]} */ rosters) => table(columns, rosters),
    nothing: () => empty("No rosters yet", "Plan tours and draw them to start one.", create()),
  });
  return [
    pageHead(
      "Rosters",
      "Who flies what, across periods, with every absence and cancellation.",
      create(),
    ),
    h(".card", list.element),
  ];
}
