// The settings of tours, within the marshals' part of the timetable form.

import { api, fieldError, serverNow, unless } from "../api.js";
import { addDays, moment } from "../format.js";
import { go } from "../router.js";
import { actionButton } from "../ui/actions.js";
import { more } from "../ui/blocks.js";
import { h } from "../ui/dom.js";
import { saveDraft } from "../ui/drafts.js";
import { placeOfRule, ruleFields, rulesDraft } from "./work-rules.js";

/**
 * @typedef {{id: string, kind: string, label: string | null, created_at: string}} Job
 * @typedef {{id: string, name: string | null, people: number}} StaffList
 * @typedef {{staff: StaffList[], jobs: Job[]}} Choices
 */

const HANDOVER = [
  ["true", "Yes"],
  ["false", "No"],
];
const NOTICE_MS = 2 * 60 * 60_000;

/**
 * The staff lists and the earlier jobs that the form offers.
 * @returns {Promise<Choices>}
 */
export async function loadChoices() {
  const [staff, jobs] = await Promise.all([
    api.get("staff", { query: { limit: 100 } }),
    api.get("jobs", { query: { status: "succeeded", limit: 100 } }),
  ]);
  /** @type {Job[]} */
  const solved = jobs.items;
  return { staff: staff.items, jobs: solved.filter((job) => job.kind.endsWith("tours")) };
}

/**
 * @param {any} form
 * @param {{rules: Record<string, number>}} defaults
 * @param {{choices: Choices, date: string | false, airports: string, presets: any}} setting
 */
export function tourFields(form, defaults, { choices, date, airports, presets }) {
  const work = ruleFields(form, presets, defaults.rules);
  const lists = choices.staff.map(({ id, name, people }) => [id, `${name ?? id} (${people})`]);
  const earlier = h(
    "datalist",
    { id: "earlier-jobs" },
    choices.jobs.map((job) =>
      h("option", { value: job.id }, `${job.label ?? "Tours"}, ${moment(job.created_at)}`),
    ),
  );
  const top = h(
    ".fields",
    form.field("days", "Days", { type: "number", value: 1, hint: "From 1 to 28." }),
    form.field("staff", "Staff", {
      options: [["", "Head counts by base"], ...lists],
      hint: h("a", { href: "#/staff" }, "Upload a staff list"),
    }),
    form.field("after", "Carry on from job", {
      list: earlier.id,
      placeholder: "None",
      hint: "A job or a roster. The new plan fits round its tours, absences and cancellations.",
    }),
    form.field("handover", "Hand over to a next period", {
      options: HANDOVER,
      hint: "Brings some marshals home early, so that they can guard the next period's first morning.",
    }),
    date &&
      form.field("not_before", "No tour starts before", {
        type: "datetime-local",
        hint: "By each base's clock. If blank, two hours from now, unless all the dates are past.",
        size: "double",
      }),
    work.preset,
    form.field("team_size", "Team size", {
      type: "number",
      value: 1,
      hint: "Only a whole team covers a flight.",
    }),
    earlier,
  );
  const rules = h(
    ".stack",
    more("Duty and rest rules", work.fields),
    more(
      "Standby",
      h("p.muted.small", "Each day, so many stay at home, rested. Repairs call on them first."),
      form.rows(
        "standby",
        [
          ["base", "Standby at", { list: airports }],
          ["people", "People each day", { type: "number" }],
        ],
        { add: "Keep people on standby" },
      ),
    ),
    more(
      "Qualifications",
      h("p.muted.small", "Everyone who rides such a flight must hold it, by the staff list."),
      form.rows(
        "requirements",
        [
          ["qualification", "Qualification"],
          ["country", "Country (as MX)", { placeholder: "Any" }],
          ["origin", "From", { list: airports, placeholder: "Anywhere" }],
          ["destination", "To", { list: airports, placeholder: "Anywhere" }],
          ["carrier", "Carrier", { placeholder: "Any" }],
        ],
        { add: "Require a qualification" },
      ),
    ),
  );
  const standby = () => {
    /** @type {{base?: string, people?: number}[]} */
    const rows = form.value("standby");
    rows.forEach(({ base, people }, index) => {
      if (!base || people === undefined)
        throw fieldError(`standby[${index}].${base ? "people" : "base"}`, "This is needed.");
      if (rows.findIndex((row) => row.base?.toUpperCase() === base.toUpperCase()) < index)
        throw fieldError(`standby[${index}].base`, "This base is listed twice.");
    });
    return Object.fromEntries(rows.map(({ base, people }) => [base, people]));
  };
  // Tours may leave days before their dates, which could be before the plan is even made.
  const soon = () => {
    const earliest = new Date(serverNow() + NOTICE_MS).toISOString();
    const end = date && addDays(form.required("date"), form.value("days") ?? 1);
    return end && end > earliest ? `${earliest.slice(0, 16)}Z` : undefined;
  };
  return {
    top,
    rules,
    game: () => ({
      kind: "fams_tours",
      start: date ? form.required("date") : undefined,
      days: form.value("days"),
      ...(form.value("staff") ? { staff: form.value("staff") } : { bases: form.value("bases") }),
      rules: work.all(),
      team_size: form.value("team_size"),
      standby: standby(),
      requirements: form.value("requirements"),
      not_before: form.value("not_before") ?? soon(),
      after: form.value("after"),
      handover: form.value("handover") === "true",
    }),
    cron: () => ((form.value("days") ?? 1) > 1 ? "@weekly" : "@daily"),
    /** @param {string} field */
    placeOf: (field) => (field === "start" ? "date" : placeOfRule(field)),
  };
}

/**
 * Opens the form with the settings of a game that the API gives.
 * @param {string} path
 * @param {(game: any) => object} changes
 */
export async function openNextPeriod(path, changes = () => ({})) {
  const game = await api.get(path);
  const onForm = ["kind", "timetable", "start", "days", "bases", "staff", "rules", "after"];
  const further = Object.entries(game).filter(
    ([name, value]) =>
      ![...onForm, "not_before", "handover", "team_size", "standby"].includes(name) &&
      Object.keys(value ?? {}).length > 0,
  );
  saveDraft(`new ${game.timetable}`, {
    date: game.start,
    days: game.days,
    after: game.after,
    staff: game.staff,
    bases: game.bases,
    ...rulesDraft(game.rules),
    team_size: game.team_size,
    standby:
      game.standby && Object.entries(game.standby).map(([base, people]) => ({ base, people })),
    further: further.length ? JSON.stringify(Object.fromEntries(further)) : undefined,
    ...changes(game),
  });
  go(`/new/timetable/${game.timetable}`);
}

/** @param {Job} job */
export function carryOnButton(job) {
  return actionButton("Carry on from this job", async () => {
    if (!(await unless("not_drawn", api.get(`jobs/${job.id}/deployment`))))
      throw new Error("Draw its official deployment first: the next period starts from that.");
    await openNextPeriod(`jobs/${job.id}/request`, (game) => ({
      date: addDays(game.start, game.days),
      after: job.id,
    }));
  });
}
