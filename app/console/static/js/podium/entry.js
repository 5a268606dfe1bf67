// Takes a passenger from a keyboard-wedge scanner, or from the officer's typing.

import { more } from "../ui/blocks.js";
import { labelled } from "../ui/controls.js";
import { h } from "../ui/dom.js";

/** @typedef {{boarding_pass: string} | {flight: string, passenger: string}} Entry */

const BAR_CODE = /M\d.{20}.{37,}/i;

/** The name, for the officer to check against the person. It stays in this page.
 * @param {Entry} entry */
export const nameOf = (entry) =>
  "passenger" in entry
    ? entry.passenger
    : (BAR_CODE.exec(entry.boarding_pass)?.[0].slice(2, 22).trim() ?? "");

/**
 * @param {AbortSignal} signal
 * @param {(entry: Entry) => void} onEntry
 * @param {(digit: number) => void} onDigit A single digit and Enter, which picks a risk level.
 */
export function entryFields(signal, onEntry, onDigit) {
  const scan = labelled("boarding_pass", "Boarding pass", { placeholder: "Scan here" });
  const flight = labelled("flight", "Flight", { placeholder: "DL 315" });
  const name = labelled("passenger", "Name, as on the pass", { placeholder: "SURNAME/GIVEN" });
  const fields = [scan.input, flight.input, name.input];
  for (const input of fields) input.spellcheck = false;
  scan.input.autofocus = true;

  /** @param {Entry} entry */
  function take(entry) {
    for (const input of fields) input.value = "";
    scan.input.focus();
    onEntry(entry);
  }

  function scanned() {
    const text = scan.input.value;
    if (/^\d$/.test(text)) {
      scan.input.value = "";
      onDigit(Number(text));
    } else if (text) take({ boarding_pass: text });
  }

  function typed() {
    // The scanner types wherever the cursor was left.
    const stray = BAR_CODE.exec(flight.input.value) ?? BAR_CODE.exec(name.input.value);
    const blank = [flight.input, name.input].find((input) => !input.value.trim());
    if (stray) take({ boarding_pass: stray[0] });
    else if (blank) blank.focus();
    else take({ flight: flight.input.value.trim(), passenger: name.input.value.trim() });
  }

  /** @param {KeyboardEvent} event */
  function onKey(event) {
    const plain = event.key.length === 1 && !(event.ctrlKey || event.metaKey || event.altKey);
    if (plain && event.key !== " " && !fields.includes(event.target)) scan.input.focus();
    // Some scanners end with Tab.
    if (event.key === "Tab" && event.target === scan.input && scan.input.value) {
      event.preventDefault();
      scanned();
    }
  }
  addEventListener("keydown", onKey, { signal });

  /** @param {() => void} act @param {unknown[]} content */
  const form = (act, ...content) => {
    const onsubmit = (/** @type {Event} */ event) => {
      event.preventDefault();
      act();
    };
    return h("form", { onsubmit }, content);
  };
  const button = h("button.primary", { type: "submit" }, "Get the lane");
  return {
    focus: () => scan.input.focus(),
    element: [
      form(scanned, scan.element),
      more(
        "The pass will not scan",
        form(typed, h(".list-row", flight.element, name.element, button)),
      ),
    ],
  };
}
