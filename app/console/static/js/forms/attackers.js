// Rows that give the attacker payoffs of his own, and flights a curve of protection.

import { fieldError } from "../api.js";

/** @typedef {import("../ui/form.js").Form} Form */

const NAME = "attackers";
const ATTACKER = [
  ["attacker.undefended", "His gain if he succeeds", { type: "number" }],
  ["attacker.defended", "His payoff if stopped", { type: "number" }],
];
const PROTECTION = ["protection", "Stopped by 1, 2… aboard (%)", { placeholder: "60 85" }];

/** @param {string} text @param {string} place */
function curve(text, place) {
  const percents = text
    .split(/[\s,;%]+/)
    .filter(Boolean)
    .map(Number);
  if (!percents.length || !percents.every((each) => each >= 0 && each <= 100))
    throw fieldError(place, "Write numbers from 0 to 100 with spaces between, as in 60 85.");
  return percents.map((each) => each / 100);
}

/**
 * The API takes these rows in the same list as the defender's payoffs, which the form calls `list`.
 * @param {Form} form
 * @param {string} list
 * @param {unknown[]} picks The columns that say which targets a row is for.
 * @param {{payoffs: boolean, teams: boolean}} offered
 */
export function attackerRows(form, list, picks, { payoffs, teams }) {
  const columns = [...picks, ...(payoffs ? ATTACKER : []), ...(teams ? [PROTECTION] : [])];
  const offers = [payoffs && "the attacker's own payoffs", teams && "protection by teams"];
  const add = `Add ${offers.filter(Boolean).join(", or ")}`;
  /** @param {Record<string, any>} row @param {number} index */
  const entry = (row, index) => {
    const { "attacker.undefended": undefended, "attacker.defended": defended, ...rest } = row;
    return {
      ...rest,
      attacker: (undefended ?? defended) === undefined ? undefined : { undefended, defended },
      protection: row.protection && curve(row.protection, `${NAME}[${index}].protection`),
    };
  };
  /** @param {string} place @param {string} index */
  const own = (place, index) => {
    const past = Number(index) - form.value(list).length;
    return past < 0 ? place : `${NAME}[${past}]`;
  };
  return {
    element: form.rows(NAME, columns, { add }),
    wholeList: () => [...form.value(list), ...form.value(NAME).map(entry)],
    /** @param {string} field */
    placeOf: (field) => field.replace(new RegExp(`^${list}\\[(\\d+)\\]`), own),
  };
}
