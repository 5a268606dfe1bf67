// Changing an official deployment of tours: the news, a preview of its repair, and past changes.

import { api, fieldError, seesPlans, serverNow } from "../api.js";
import { localParts, localTime, moment, plural } from "../format.js";
import { reload } from "../router.js";
import { actionButton } from "../ui/actions.js";
import { card, more, notice } from "../ui/blocks.js";
import { fill, h, uniqueId } from "../ui/dom.js";
import { Form } from "../ui/form.js";
import { reportOf, unmetNotice } from "./repair-report.js";

/**
 * @typedef {import("./repair-report.js").Answer} Answer
 * @typedef {{id: string, departure: string, arrival: string}} Leg
 * @typedef {{marshals: string, flights: Leg[]}} Tour
 * @typedef {{kind: string, revision: number, assignments: Tour[]}} Official
 * @typedef {{what: string, subject?: string, minutes?: number}} Row
 */

const KINDS = ["tours", "fams_tours"];
const NEWS = [
  ["cancelled", "Flight cancelled"],
  ["delayed", "Flight delayed"],
  ["cover", "Flight must be covered"],
  ["absent", "Marshal absent"],
  ["back", "Marshal back at base"],
];
const MINUTE_MS = 60_000;
const SUGGESTIONS = 30;

/**
 * Each clock that a base keeps, as an offset and a label.
 * @param {Tour[]} tours
 */
function clocks(tours) {
  /** @type {Map<string, Set<string>>} */
  const bases = new Map();
  for (const { marshals, flights } of tours) {
    const offset = flights[0]?.departure.match(/[+-]\d\d:\d\d$/)?.[0] ?? "+00:00";
    bases.set(offset, (bases.get(offset) ?? new Set()).add(marshals));
  }
  const labelled = [...bases].map(([offset, codes]) => [
    offset,
    `${[...codes].slice(0, 2).join(", ")} (${localParts(`2000-01-01T00:00${offset}`).zone})`,
  ]);
  return bases.has("+00:00") ? labelled : [...labelled, ["+00:00", "UTC"]];
}

/**
 * Now, by a clock, if the deployment is being flown or is yet to be. Otherwise nothing.
 * @param {Leg[]} legs
 * @param {string} offset
 */
function nowIfLive(legs, offset) {
  const soon = serverNow() + 14 * 24 * 60 * MINUTE_MS;
  const times = legs.map((leg) => Date.parse(leg.departure));
  if (!times.some((time) => serverNow() <= time && time <= soon)) return undefined;
  const shift = localParts(`2000-01-01T00:00${offset}`).offsetMinutes * MINUTE_MS;
  return new Date(serverNow() + shift).toISOString().slice(0, 16);
}

/**
 * The rows as a change's lists, and for each item of those the field that it was typed in.
 * @param {Row[]} rows
 */
function listsOf(rows) {
  /** @type {Record<string, unknown[]>} */
  const lists = {};
  /** @type {Map<string, string>} */
  const places = new Map();
  rows.forEach(({ what, subject, minutes }, index) => {
    const place = `news[${index}]`;
    if (!subject) throw fieldError(`${place}.subject`, "Name the flight or the marshal.");
    if ((what === "delayed") === (minutes === undefined))
      throw fieldError(`${place}.minutes`, "Give minutes for a delay, and only for a delay.");
    const list = lists[what] ?? [];
    const field = `${what}[${list.length}]`;
    places.set(field, `${place}.subject`).set(`${field}.flight`, `${place}.subject`);
    places.set(`${field}.minutes`, `${place}.minutes`);
    lists[what] = [...list, what === "delayed" ? { flight: subject, minutes } : subject];
  });
  return { lists, places };
}

/**
 * @param {string} path
 * @param {Official} official
 */
function changeForm(path, official) {
  const form = new Form();
  const legs = official.assignments.flatMap((tour) => tour.flights);
  const ids = [...new Set(legs.map((leg) => leg.id))].sort();
  const offsets = clocks(official.assignments);
  const suggestions = h("datalist", { id: uniqueId() });
  const shown = h(".stack");
  /** @type {Map<string, string>} */
  let places = new Map();

  const preview = async () => {
    fill(shown);
    const at = form.required("at", "Say when this became known.") + form.value("clock");
    const news = listsOf(form.value("news"));
    places = news.places;
    const json = { at, reason: form.required("reason", "Say why."), ...news.lists };
    const query = { revision: official.revision };
    const answer = await api.post(`${path}/changes`, { json, query: { ...query, preview: true } });
    const make = () => api.post(`${path}/changes`, { json, query }).then(reload);
    fill(
      shown,
      notice("info", h("strong", "A preview only. "), "The same news always gives this repair."),
      unmetNotice(answer),
      reportOf(answer),
      h(".row", actionButton("Make this change", make, "primary")),
    );
  };
  const element = form.element(
    [
      h(
        ".fields",
        form.field("at", "Known at", {
          type: "datetime-local",
          value: nowIfLive(legs, offsets[0]?.[0] ?? "+00:00"),
          hint: "Flights that left before this stay as they are.",
          size: "double",
        }),
        form.field("clock", "By the clock of", { options: offsets }),
        form.field("reason", "Reason"),
      ),
      form.rows(
        "news",
        [
          ["what", "What happened", { options: NEWS }],
          ["subject", "Flight or name", { list: suggestions.id }],
          ["minutes", "Minutes late", { type: "number" }],
        ],
        { initial: [{}], add: "Add more news" },
      ),
      suggestions,
    ],
    [["Preview the repair", preview]],
    { placeOf: (/** @type {string} */ field) => places.get(field) ?? field },
  );
  element.addEventListener("input", (/** @type {{target: HTMLInputElement}} */ { target }) => {
    // A preview must not stand under news other than its own.
    fill(shown);
    if (target.list !== suggestions) return;
    const matches = ids.filter((id) => id.toLowerCase().includes(target.value.toLowerCase()));
    fill(
      suggestions,
      matches.slice(0, SUGGESTIONS).map((value) => h("option", { value })),
    );
  });
  return [element, shown];
}

/**
 * @param {string} path
 * @param {number} total
 * @param {Answer[]} changes
 */
function changeList(path, total, changes) {
  const list = h(".stack.tight");
  let listed = 0;
  const older = actionButton(
    "Show older changes",
    async () => add((await api.get(`${path}/changes`, { query: { offset: listed } })).items),
    "compact",
  );
  /** @param {Answer[]} answers */
  function add(answers) {
    for (const answer of answers) {
      const by = answer.made_by === "(local)" ? "" : ` by ${answer.made_by}`;
      const title = `Revision ${answer.revision}: ${answer.reason} (${plural(answer.changed.length, "marshal")})`;
      const made = `Known at ${localTime(answer.at)}. Made ${moment(answer.made_at)}${by}.`;
      list.append(more(title, h("p.muted.small", made), reportOf(answer)));
    }
    listed += answers.length;
    older.hidden = listed >= total;
  }
  add(changes);
  return [list, h(".row", older)];
}

/**
 * What is still unmet, for the top of the page, and the card of changes. Tours alone have them.
 * @param {string} path
 * @param {Official} official
 */
export async function repairParts(path, official) {
  if (!KINDS.includes(official.kind) || !(seesPlans() || official.revision)) return {};
  const { total, items } = official.revision
    ? await api.get(`${path}/changes`)
    : { total: 0, items: [] };
  const note =
    "A change leaves the past alone, and touches only those it hits and a few stand-ins.";
  const changes = card(
    { title: "Changes", note },
    seesPlans() && more("Report a cancellation, delay or absence", changeForm(path, official)),
    total > 0 && changeList(path, total, items),
  );
  return { unmet: total > 0 && unmetNotice(items[0]), changes: h(".screen-only", changes) };
}
