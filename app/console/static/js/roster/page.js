// One roster: what is unmet, the news, people by days, and the next period to plan.

import { api, seesPlans, serverNow } from "../api.js";
import { addDays, plannedDates } from "../format.js";
import { openNextPeriod } from "../forms/tours.js";
import { statusOf } from "../plan/describe.js";
import { go, reload } from "../router.js";
import { previewOf } from "../shift/change-form.js";
import { unmetNotice } from "../shift/repair-report.js";
import { changesCard } from "../shift/repairs.js";
import { actionButton, confirmButton } from "../ui/actions.js";
import { badge, card, notice, pageHead, warnings } from "../ui/blocks.js";
import { fill, h } from "../ui/dom.js";
import { downloadButton, exportButtons } from "../ui/downloads.js";
import { table } from "../ui/table.js";
import { grid } from "./grid.js";
import { datesOf, titleOf } from "./list.js";
import { workloadCard } from "./workload.js";

/**
 * @typedef {import("./list.js").Period} Period
 * @typedef {{job: string, label: string | null, status: string, stopped_early: boolean}} Undrawn
 * @typedef {import("./list.js").Roster & {undrawn: Undrawn[]}} Roster
 */

const DAYS = 7;
const CHECK_MS = 30_000;

/**
 * Today while the roster is being flown, which starts two days early. Otherwise its first day.
 * @param {Roster} roster
 */
function firstDay({ periods, next_start: end }) {
  const today = new Date(serverNow()).toLocaleDateString("sv");
  const isFlown = !end || (addDays(periods[0].first, -2) <= today && today <= end);
  return isFlown ? today : periods[0].first;
}

/**
 * @param {string} path
 * @param {import("./grid.js").Person[]} people
 * @param {string[]} dates
 */
function peopleCard(path, people, dates) {
  const [from, to] = [dates[0], dates[DAYS - 1]];
  /** @type {(label: string, days: number) => unknown} */
  const move = (label, days) =>
    h("a.button.compact", { href: `#/${path}/${addDays(from, days)}` }, label);
  const sheets = `v1/${path}/export?${new URLSearchParams({ format: "sheets", from, to })}`;
  return card(
    {
      title: plannedDates(from, to),
      note: "Times are departures, by each airport's clock.",
      actions: [move("Week before", -DAYS), move("Week after", DAYS)],
    },
    h(
      ".row.screen-only",
      h("a.button.compact", { href: sheets, target: "_blank" }, "Everyone's sheets"),
      downloadButton("Everyone's calendars", `${path}/export`, { query: { format: "calendars" } }),
      exportButtons(`${path}/export`, { query: { from, to } }),
    ),
    grid(path, people, dates),
  );
}

/** @param {Roster} roster */
function periodsCard({ periods, undrawn, crons }) {
  /** @type {(job: string, text: string) => unknown} */
  const link = (job, text) => h("a", { href: `#/jobs/${job}/deployment` }, text);
  /** @type {{label: string, show: (value: unknown, period: Period) => unknown}[]} */
  const columns = [
    { label: "Dates", show: (_, { first, last }) => plannedDates(first, last) },
    {
      label: "Job in force",
      show: (_, { job, job_deleted: gone }) =>
        gone ? "Deleted; its tours stand" : link(job, job.slice(0, 8)),
    },
    { label: "Draw", show: (_, { draw }) => draw },
  ];
  const waiting = undrawn.map((each) =>
    h(
      "p",
      link(each.job, each.label ?? each.job.slice(0, 8)),
      " is not drawn yet. ",
      badge(statusOf(each)),
    ),
  );
  const actions = crons.map((id) => h("a", { href: `#/crons/${id}` }, "Its cron"));
  return h(
    ".screen-only",
    card({ title: "Periods", actions }, waiting, table(columns, periods.toReversed())),
  );
}

/** @param {string} path */
function timetableOffer(path) {
  const shown = h(".stack");
  const preview = async () =>
    fill(shown, await previewOf(path, await api.get(`${path}/timetable-change`)));
  return [h(".row", actionButton("Preview the timetable change", preview)), shown];
}

/**
 * @param {any} visit
 * @param {string} id
 * @param {string} [from] The first of the days shown.
 */
export async function rosterPage(visit, id, from) {
  const path = `rosters/${id}`;
  const roster = await api.get(path);
  const first = from && !Number.isNaN(Date.parse(from)) ? from : firstDay(roster);
  const dates = Array.from({ length: DAYS }, (_, day) => addDays(first, day));
  const [people, changes] = await Promise.all([
    api.get(`${path}/people`, { query: { from: first, to: dates[DAYS - 1] } }),
    api.get(`${path}/changes`),
  ]);
  /** @type {import("./grid.js").Person[]} */
  const everyone = people.items;

  // Drawing the page again by itself would throw away news that is being typed.
  const stale = h("div");
  const trouble = visit.poll(async () => {
    if ((await api.get(path)).revision === roster.revision) return CHECK_MS;
    const again = actionButton("Show it as it is now", reload, "compact");
    fill(stale, notice("warn", "This roster has changed since the page was opened. ", again));
  });
  const removal = {
    title: "Delete this roster?",
    text: "Its tours and all its reported changes go with it. Delete its jobs and crons first. This cannot be undone.",
    confirm: "Delete the roster",
    run: () => api.delete(path).then(() => go("/rosters")),
  };
  const next = () => openNextPeriod(`${path}/next-request`);
  const plansNext = roster.next_start && !roster.crons.length && !roster.what_if;
  return [
    pageHead(
      titleOf(roster),
      [h("strong", datesOf(roster)), h("span", `Revision ${roster.revision}`)],
      seesPlans() && confirmButton("Delete", removal, "danger"),
      seesPlans() && plansNext && actionButton("Plan the next period", next, "primary"),
    ),
    trouble,
    stale,
    unmetNotice(roster),
    warnings(roster.warnings),
    seesPlans() && roster.timetable_changed && timetableOffer(path),
    changesCard(
      path,
      changes,
      everyone.flatMap((person) => person.tours),
      everyone.map((person) => person.name),
    ),
    peopleCard(path, everyone, dates),
    roster.periods.length > 0 && workloadCard(path, first, dates[DAYS - 1]),
    periodsCard(roster),
  ];
}
