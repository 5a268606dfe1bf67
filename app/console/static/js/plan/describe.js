// Names for jobs that were given none.

import { count, moment, percent, plural, signed } from "../format.js";
import { kindOf } from "./kinds.js";

function resourceChange({ id = "All marshals", window, set, add, close_lanes: lanes, open_lanes }) {
  const change =
    set !== undefined
      ? `set to ${count(set)}`
      : add !== undefined
        ? signed(add)
        : lanes !== undefined
          ? `with ${plural(lanes, "lane")} closed`
          : `with ${plural(open_lanes, "more lane")}`;
  return `${id} ${change}${window ? ` at ${window}` : ""}`;
}

function describeChanges({
  lift_orders: lifted,
  resources = [],
  targets = [],
  risk_levels: levels = [],
  cancel_flights: cancelled = [],
  demand,
}) {
  const parts = [
    lifted && "orders lifted",
    demand && `passengers at ${percent(demand)}`,
    ...resources.map(resourceChange),
    targets.length &&
      `orders or payoffs for ${targets.length === 1 ? targets[0].id : plural(targets.length, "target")}`,
    ...levels.map(({ id, teams }) => `${id} risk to ${teams ? teams.join(" or ") : "any team"}`),
    cancelled.length && `${plural(cancelled.length, "flight")} cancelled`,
  ].filter(Boolean);
  return (
    parts.slice(0, 3).join(", ") + (parts.length > 3 ? ` and ${parts.length - 3} more` : "") ||
    "nothing changes"
  );
}

export function titleOf(job) {
  if (job.label) return job.period ? `${job.label}, ${moment(job.period.start)}` : job.label;
  if (job.changes) return `What if: ${describeChanges(job.changes)}`;
  const { label } = kindOf(job.kind);
  return job.period ? `${label} from ${moment(job.period.start)}` : `${label} plan`;
}
