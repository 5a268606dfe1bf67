// A plan's headline: its value over every target, what it covers, and what limits it.

import { plot } from "../charts/plot.js";
import { amount, count, percent, plural } from "../format.js";
import { card, figures, notice } from "../ui/blocks.js";
import { h } from "../ui/dom.js";
import { screenWords } from "../ui/screen-words.js";

/**
 * @typedef {{value: number, coverage: number, risk_covered: number}} Figures
 * @typedef {Figures & {headline: string, over: string, podium_value: number | null,
 *   targets: number, baseline: Figures & {name: string, podium_value: number | null},
 *   never_covered: number, limit: string, caution: string | null}} Summary
 * @typedef {{share: number, payoff: number, baseline: number}} Point
 * @typedef {{target: string, covered: string, neverCovered: string, hasPodium?: true}} Kind
 */

/** @param {Summary} summary */
export const neverCovered = (summary) => summary.never_covered / summary.targets;

/**
 * @param {Summary} summary
 * @param {Kind} kind
 */
export function summaryCard(summary, kind) {
  const { baseline } = summary;
  /** @param {string} note @param {number} share */
  const against = (note, share) => (share ? `${note}; ${percent(share)} without the plan` : note);
  return h(
    "section.card.stack",
    { "aria-label": "Summary" },
    h("p.lead", summary.headline),
    figures([
      [
        "Value",
        amount(summary.value),
        `Over ${summary.over}: your expected payoff if attacked. Higher is better`,
      ],
      ["Without the plan", amount(baseline.value), `With ${baseline.name}`],
      summary.podium_value !== null && [
        "At the podium",
        amount(summary.podium_value),
        `Over every flight, forecast or not; ${amount(baseline.podium_value)} without the plan`,
      ],
      [kind.covered, percent(summary.coverage), against("On average", baseline.coverage)],
      [
        "Risk covered",
        percent(summary.risk_covered),
        against("Weighted by what is at stake", baseline.risk_covered),
      ],
      [
        kind.neverCovered,
        percent(neverCovered(summary)),
        `${count(summary.never_covered)} of ${plural(summary.targets, kind.target)}`,
      ],
    ]),
    h("p", screenWords(summary.limit)),
    summary.caution && notice("warn", summary.caution),
  );
}

/**
 * The curves of some plans, and under them the first one's without a plan.
 * @param {[string, Point[]][]} curves Each with its name.
 * @param {Summary} summary
 * @param {Kind} kind
 */
export function exposureCard(curves, summary, kind) {
  /** @param {string} name @param {Point[]} points @param {"payoff" | "baseline"} field */
  const line = (name, points, field) => ({
    name,
    points: points.map((point) => [point.share, point[field]]),
    line: true,
    dots: false,
  });
  return card(
    {
      title: "Exposure before and after",
      note: `Every ${kind.target} in order, the most exposed on the left${kind.hasPodium ? ", as a mean over the risk levels" : ""}. Higher is safer.`,
    },
    plot({
      label: `The payoff of an attack on each ${kind.target}, with the plan and without`,
      x: { label: `Share of ${kind.target}s`, format: percent },
      y: { label: "Payoff if attacked", include: [0] },
      series: [
        ...curves.map(([name, points]) => line(name, points, "payoff")),
        {
          ...line(`With ${summary.baseline.name}`, curves[0][1], "baseline"),
          colour: 6,
          dashed: true,
        },
      ],
    }),
  );
}
