// Every job, the newest first.

import { seesPlans } from "../api.js";
import { amount, gapOf, moment, percent, words } from "../format.js";
import { changeOf, plannedFor, statusOf, titleOf } from "../plan/describe.js";
import { kindOf, qualityOf } from "../plan/kinds.js";
import { badge, empty, pageHead } from "../ui/blocks.js";
import { h } from "../ui/dom.js";
import { liveList } from "../ui/live-list.js";
import { table } from "../ui/table.js";
import { demoButton } from "./home.js";

const STATUSES = ["queued", "running", "succeeded", "failed", "cancelled"];

const searchOf = (job) =>
  job.result ? qualityOf(job.result) : job.status === "running" ? job.progress : null;

const searchGap = (_, job) => [
  gapOf(searchOf(job)),
  job.result?.reachable && h(".muted.small", "within reach"),
];

// A search in progress knows only the value within reach, so a running job shows none.
function value(_, { result, summary }) {
  const podium = amount(summary?.podium_value ?? result?.value);
  return [
    amount(result?.value),
    podium !== amount(result?.value) && h(".muted.small", `${podium} at the podium`),
  ];
}

// Rounded down, as the summary's headline is.
const lossCut = (_, { summary }) =>
  percent(summary?.loss_cut && Math.floor(100 * summary.loss_cut + 1e-9) / 100);

export function jobTable(jobs, tab = "") {
  const name = (_, job) => [
    h("a", { href: `#/jobs/${job.id}${tab}` }, titleOf(job)),
    h(
      ".muted.small",
      kindOf(job.kind).label,
      (job.parent || job.change) && ` · ${changeOf(job) || "what-if"}`,
      job.cron && " · cron",
      job.outdated && [" · ", h("span.badge.warn", "Outdated")],
      ` · ${job.id.slice(0, 8)}`,
    ),
  ];
  return table(
    [
      { label: "Job", show: name },
      { label: "Planned for", value: plannedFor },
      { label: "Status", value: statusOf, show: badge },
      seesPlans() && { label: "Worst loss cut by", show: lossCut, number: true },
      seesPlans() && { label: "Value", show: value, number: true },
      seesPlans() && {
        label: "Risk covered",
        value: (job) => job.summary?.risk_covered,
        show: percent,
        number: true,
      },
      seesPlans() && { label: "Gap", show: searchGap, number: true },
      { label: "Submitted", value: (job) => moment(job.created_at) },
    ],
    jobs,
  );
}

export function jobList(visit) {
  const filter = h(
    "select.short",
    { "aria-label": "Status", onchange: () => list.refresh({ status: filter.value || undefined }) },
    h("option", { value: "" }, "Any status"),
    STATUSES.map((value) => h("option", { value }, words(value))),
  );
  const nothing = () =>
    filter.value
      ? empty(`No ${filter.value} jobs`, "Choose another status to see the rest.")
      : empty("No jobs yet", "A job solves one game and holds its plan.");
  const list = liveList(visit, "jobs", { draw: jobTable, nothing });
  return [
    pageHead(
      "Jobs",
      "Each job solves one game and holds its plan.",
      filter,
      seesPlans() && [demoButton(), h("a.button.primary", { href: "#/new" }, "New plan")],
    ),
    h(".card", list.element),
  ];
}
