// Tables that show what came of reading a timetable, whether it is stored or only previewed.

import { count, localTime, shortDate, words } from "../format.js";
import { fill, h } from "../ui/dom.js";
import { pager, table } from "../ui/table.js";

/**
 * @typedef {object} Report
 * @property {number} flights
 * @property {number} rows
 * @property {Record<string, number>} skipped
 * @property {Record<string, number[]>} skipped_rows
 * @property {Record<string, number>} days
 * @property {string[]} warnings
 *
 * @typedef {Record<"id" | "origin" | "destination" | "departure" | "arrival", string>} Flight
 */

const LISTED_ROWS = 12;
const WEEKS_A_PAGE = 6;
const DAY_MS = 86_400_000;
const WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

/** @param {Report} report */
export function skippedTable({ skipped, skipped_rows: numbers }) {
  /** @param {string} reason */
  const total = (reason) => skipped[reason] ?? 0;
  /** @param {string} reason */
  const rows = (reason) =>
    numbers[reason]?.slice(0, LISTED_ROWS).join(", ") + (total(reason) > LISTED_ROWS ? ", …" : "");
  const columns = [
    { label: "Left out because", value: words },
    { label: "Row numbers", value: rows },
    { label: "Rows", value: total, show: count, number: true },
  ];
  return Object.keys(skipped).length > 0 && table(columns, Object.keys(skipped));
}

/** @param {Flight[]} flights */
export function flightsTable(flights) {
  /** @type {{label: string, value: (flight: Flight) => string}[]} */
  const columns = [
    { label: "Flight", value: (flight) => flight.id },
    { label: "From", value: (flight) => flight.origin },
    { label: "To", value: (flight) => flight.destination },
    { label: "Departs", value: (flight) => localTime(flight.departure) },
    { label: "Arrives", value: (flight) => localTime(flight.arrival) },
  ];
  return table(columns, flights);
}

/**
 * A calendar of the flights on each date, in which a day with none, or with twice the usual,
 * stands out.
 * @param {Record<string, number>} days
 */
export function daysTable(days) {
  const dates = Object.keys(days).sort();
  const [first, last] = [Date.parse(dates[0] ?? ""), Date.parse(dates.at(-1) ?? "")];
  const monday = first - ((new Date(first).getUTCDay() + 6) % 7) * DAY_MS;
  const weeks = Math.floor((last - monday) / (7 * DAY_MS)) + 1;
  /** @type {(week: number, day: number) => number} */
  const timeOf = (week, day) => monday + (7 * week + day) * DAY_MS;
  /** @param {number} time */
  const dateOf = (time) => new Date(time).toISOString().slice(0, 10);
  /** @param {number} time */
  const flightsOn = (time) => (time < first || time > last ? "" : count(days[dateOf(time)] ?? 0));
  /** @param {string} date */
  const withYear = (date) => `${shortDate(date)}, ${date.slice(0, 4)}`;
  /** @type {{label: string, value: (week: number) => string, number?: boolean}[]} */
  const columns = [
    { label: "Week of", value: (week) => withYear(dateOf(timeOf(week, 0))) },
    ...WEEKDAYS.map((label, day) => ({
      label,
      value: (/** @type {number} */ week) => flightsOn(timeOf(week, day)),
      number: true,
    })),
  ];
  const page = h("div");
  const pages = pager(WEEKS_A_PAGE, show);
  /** @param {number} offset */
  function show(offset) {
    const length = Math.min(WEEKS_A_PAGE, weeks - offset);
    const shown = Array.from({ length }, (_, week) => offset + week);
    fill(page, table(columns, shown));
    pages.show(offset, length, weeks);
  }
  show(0);
  return h(".stack.tight", page, weeks > WEEKS_A_PAGE && pages.element);
}
