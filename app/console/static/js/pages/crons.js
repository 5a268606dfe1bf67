// Every cron.

import { api, seesPlans } from "../api.js";
import { zoneOf } from "../cron-zone.js";
import { moment } from "../format.js";
import { kindOf } from "../plan/kinds.js";
import { actionButton } from "../ui/actions.js";
import { badge, empty, pageHead } from "../ui/blocks.js";
import { h } from "../ui/dom.js";
import { liveList } from "../ui/live-list.js";
import { table } from "../ui/table.js";

const PLAIN = {
  "@hourly": "Every hour",
  "0 * * * *": "Every hour",
  "@daily": "Every day",
  "0 0 * * *": "Every day",
};

export const scheduleOf = (cron) => [
  Object.hasOwn(PLAIN, cron.cron) ? PLAIN[cron.cron] : h("code", cron.cron),
  `, ${cron.timezone}`,
];

export const stateOf = (cron) => badge(cron.paused ? "paused" : "active");

export const pauseButton = (cron, then, style) =>
  actionButton(
    cron.paused ? "Resume" : "Pause",
    () => api.patch(`crons/${cron.id}`, { json: { paused: !cron.paused } }).then(() => then()),
    style,
  );

export const boardLink = (cron, style) =>
  h("a.button", { href: `#/crons/${cron.id}/now`, class: style }, "Operator's page");

export function cronList(visit) {
  const create = () => seesPlans() && h("a.button.primary", { href: "#/crons/new" }, "New cron");
  const name = (_, cron) => [
    h("a", { href: `#/crons/${cron.id}` }, cron.name),
    h(".muted.small", kindOf(cron.kind).label, " · ", scheduleOf(cron)),
  ];
  const actions = (_, cron) =>
    h(
      ".row.end",
      seesPlans() && pauseButton(cron, list.refresh, "compact"),
      boardLink(cron, "compact"),
    );
  const columns = [
    { label: "Cron", show: name },
    { label: "State", show: (_, cron) => stateOf(cron) },
    { label: "Next firing", value: (cron) => moment(cron.next_firing, zoneOf(cron)) },
    { label: h("span.unseen", "Actions"), show: actions },
  ];
  const list = liveList(visit, "crons", {
    draw: (crons) => table(columns, crons),
    nothing: () =>
      empty(
        "No crons yet",
        "With a cron, each hour or day gets its own plan ahead of time, and operators get a page that shows it.",
        create(),
      ),
  });
  return [
    pageHead("Crons", "A cron solves each coming period by itself.", create()),
    h(".card", list.element),
  ];
}
