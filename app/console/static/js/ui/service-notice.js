// Says so on every page when the service answers but cannot do its work.

import { notice } from "./blocks.js";
import { h, painter } from "./dom.js";

const CHECK_MS = 5000;

/** @type {Record<string, string>} */
const CAUSES = {
  broker_unavailable: "The broker cannot be reached.",
  no_worker: "No worker is available, so jobs stay queued.",
  crons_late: "Crons are not firing, so coming periods get no plan.",
};

/** @param {string[]} causes */
function draw(causes) {
  if (causes.length === 0) return null;
  const text = causes.map((cause) => CAUSES[cause] ?? `The service reports ${cause}.`).join(" ");
  return notice("warn", h("strong", text), " Tell whoever runs Airward.");
}

/** @param {{poll: (step: () => Promise<number>) => unknown}} visit */
export function serviceNotice({ poll }) {
  const element = h(".screen-only", { "aria-live": "polite" });
  const paint = painter(element, draw);
  poll(async () => {
    // When there is no answer, the page's own calls fail too, and it says so itself.
    const answer = await fetch("readyz").catch(() => null);
    const health = answer?.ok ? await answer.json() : {};
    paint(health.causes ?? []);
    return CHECK_MS;
  });
  return element;
}
