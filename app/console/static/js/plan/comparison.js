// This plan beside another.

import { api } from "../api.js";
import { amount, count, gap, moment, percent, plural, signed } from "../format.js";
import { card, empty, figures, loading, notice, warnings } from "../ui/blocks.js";
import { fill, h } from "../ui/dom.js";
import { Form } from "../ui/form.js";
import { searchTable, table } from "../ui/table.js";
import { titleOf } from "./describe.js";
import { kindOf } from "./kinds.js";

const ROWS = 10;

function sentence({ before, change, change_range: range }) {
  if (change === null)
    return "One of the plans has no targets, so their values cannot be compared.";
  if (Math.abs(change) <= 1e-9 * Math.abs(before.value))
    return "The two plans have the same value.";
  const unsure = range[0] <= 0 && range[1] >= 0;
  return [
    "This plan is ",
    h("strong", `${change > 0 ? "better" : "worse"} by ${amount(Math.abs(change))}`),
    before.value
      ? `, which is ${percent(Math.abs(change / before.value))} of the other's value.`
      : ".",
    unsure && " That is within the two searches' gaps, so it may be no real difference.",
  ];
}

const listed = (columns, rows) =>
  rows.length > ROWS
    ? searchTable(columns, rows, { label: "Search", size: ROWS })
    : table(columns, rows);

function resourcesCard(resources, kind) {
  const use = (side) => (side ? `${count(side.used)} of ${count(side.capacity)}` : "–");
  const resized = (row) => row.before?.capacity !== row.after?.capacity;
  const columns = [
    {
      label: kind.resource,
      value: (row) => row.id,
      show: (id, row) => [id, " ", resized(row) && h("span.badge.busy", "Changed")],
    },
    resources.some((row) => row.window) && { label: "Window", value: (row) => row.window },
    { label: "Other plan", show: (_, row) => use(row.before), number: true },
    { label: "This plan", show: (_, row) => use(row.after), number: true },
  ];
  return card(
    { title: kind.resources, note: "Mean use, out of what each game has." },
    listed(
      columns,
      resources.toSorted((a, b) => resized(b) - resized(a)),
    ),
  );
}

function targetsCard({ targets, targets_changed: changed }, kind) {
  const columns = [
    { label: "Id", value: (row) => row.id },
    { label: "Other plan", value: (row) => row.before, show: percent, number: true },
    { label: "This plan", value: (row) => row.after, show: percent, number: true },
  ];
  if (!changed) return null;
  return card(
    {
      title: "Largest changes of coverage",
      note: `Coverage differs on ${plural(changed, kind.target)}.`,
    },
    listed(columns, targets),
  );
}

function report(found, job, kind) {
  return [
    h(
      "section.card.stack",
      h("p.lead", sentence(found)),
      figures([
        ["Other plan", amount(found.before.value), `Gap ${gap(found.before.gap)}`],
        ["This plan", amount(found.after.value), `Gap ${gap(found.after.gap)}`],
        [
          "Change",
          signed(found.change),
          found.change_range && `Proven: ${found.change_range.map(signed).join(" to ")}`,
        ],
        job.result.orders && ["Cost of orders", amount(job.result.orders.cost), "In this plan"],
      ]),
    ),
    // A plan that gains value by letting a queue grow must not pass for simply the better one.
    warnings([...found.warnings, ...(kind.hasPodium ? job.warnings : [])]),
    h(".columns", resourcesCard(found.resources, kind), targetsCard(found, kind)),
  ];
}

export async function comparison({ job, kind }) {
  const [{ items }, parent] = await Promise.all([
    api.get("jobs", { query: { status: "succeeded", limit: 200 } }),
    job.parent && api.get(`jobs/${job.parent}`),
  ]);
  const alike = items.filter(
    (other) => kindOf(other.kind) === kind && ![job.id, job.parent].includes(other.id),
  );
  const others = [
    ...(parent?.result ? [parent] : []),
    ...alike.toSorted((a, b) => (b.parent === job.id) - (a.parent === job.id)),
  ];
  if (!others.length) {
    const start = h("a.button", { href: `#/jobs/${job.id}/what-if` }, "Try a what-if");
    return h(
      ".card",
      empty("Nothing to compare with", "There is no other plan of this kind yet.", start),
    );
  }
  const form = new Form();
  const options = others.map((other) => [
    other.id,
    `${other === parent ? "Original: " : ""}${titleOf(other)} · ${moment(other.created_at)}`,
  ]);
  const choice = form.field("before", "Compare with", { options });
  const outcome = h(".stack");
  async function draw() {
    const before = form.value("before");
    fill(outcome, loading());
    const content = await api.get(`jobs/${job.id}/comparison`, { query: { before } }).then(
      (found) => report(found, job, kind),
      (error) => notice("bad", error.message),
    );
    if (before === form.value("before")) fill(outcome, content);
  }
  choice.addEventListener("change", draw);
  draw();
  return [choice, outcome];
}
