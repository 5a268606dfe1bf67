// Names and dates for jobs.

import { moment, plannedDates } from "../format.js";
import { kindOf } from "./kinds.js";

export function titleOf(job) {
  if (job.label) return job.period ? `${job.label}, ${moment(job.period.start)}` : job.label;
  if (job.change) return `What if: ${job.change}`;
  const { label } = kindOf(job.kind);
  if (job.period) return `${label} from ${moment(job.period.start)}`;
  // An operator is not told the change, but must not take it for the plan in force.
  return `${label} ${job.parent ? "what-if" : "plan"}`;
}

/** What a what-if changes, unless its title already says so. */
export const changeOf = (job) => job.label && job.change && `what if: ${job.change}`;

export const plannedFor = ({ planned }) =>
  planned &&
  [plannedDates(planned.first, planned.last), planned.hours].filter(Boolean).join(", ");
