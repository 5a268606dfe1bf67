// The reading settings that say which clock a file keeps, and which of its rows count.

import { h } from "../ui/dom.js";
import { zoneList } from "./purposes.js";

/** @typedef {import("../ui/form.js").Form} Form */

/** @param {Form} form */
export function clockField(form) {
  const clocks = zoneList();
  clocks.prepend(h("option", { value: "local" }));
  const field = form.field("clock", "Clock", {
    list: clocks.id,
    placeholder: "As the file says",
    hint: "local, UTC or a time zone.",
  });
  return [field, clocks];
}

/** @param {Form} form */
export const codeshareField = (form) =>
  form.field("merge_codeshares", "Code-shares", {
    options: [
      ["", "Work it out"],
      ["true", "Merge them"],
      ["false", "Keep every row"],
    ],
  });

/**
 * @param {Form} form
 * @param {HTMLDataListElement} headers
 */
export function filterRows(form, headers) {
  const rules = [
    ["keep", "Keep only"],
    ["drop", "Leave out"],
  ];
  const columns = [
    ["rule", "Rows to", { options: rules }],
    ["header", "Where the column", { list: headers.id }],
    ["values", "Is one of", { placeholder: "DEP, D" }],
  ];
  return [form.rows("filters", columns, { add: "Keep or leave out rows" }), headers];
}

/**
 * The filters as the API's settings. Two rules of one kind on one column add up.
 * @param {Form} form
 */
export function filters(form) {
  /** @type {Map<string, string>} */
  const settings = new Map();
  for (const { rule, header, values = "" } of form.value("filters")) {
    const name = `${rule}.${header}`;
    if (header) settings.set(name, settings.has(name) ? `${settings.get(name)},${values}` : values);
  }
  return settings;
}
