// A plan's value and gap, in plain words.

import { amount, count, duration, gap, plural, signed } from "../format.js";
import { agree, policySentence } from "../podium/headline.js";
import { figures } from "../ui/blocks.js";
import { h } from "../ui/dom.js";
import { qualityOf } from "./kinds.js";

const CUT_SHORT = {
  time_limit: "The search ran out of time; a longer limit may close the gap.",
  stopped: "The search was stopped early, and this is the best plan that it had.",
  stalled: "The search could not improve the plan further.",
  sampled: "The paper's method does not try to close the gap; the default method does.",
};

function sentence(result, policyValue) {
  const { value, gap: share } = qualityOf(result);
  const target = result.reachable ? "flight that a marshal can reach" : "target";
  const plan = result.bound_covers ? "plan over these trips" : "plan";
  const quality =
    share <= 1e-9
      ? `No ${plan} can do better.`
      : `That is within ${gap(share)} of the best ${plan}.`;
  if (policyValue !== undefined)
    return [
      policySentence(policyValue, value, `${quality} `),
      share > 1e-9 && CUT_SHORT[result.stop_reason],
    ];
  return [
    `If an attacker knows this plan and picks the best ${target}${qualityOf(result).worst_case === undefined ? "" : " by his own payoffs"}, your expected payoff is `,
    h("strong", amount(value)),
    `. ${quality} `,
    share > 1e-9 && CUT_SHORT[result.stop_reason],
  ];
}

/** `policyValue` is a screening plan's value at the podium, which then is the headline. */
export function verdict(result, explanation, policyValue) {
  // A game with no passengers has no value, and the job's warning says so.
  if (result.value === null) return null;
  const quality = qualityOf(result);
  const sameValue = agree(policyValue ?? quality.value, quality.value);
  return h(
    "section.card.stack",
    { "aria-label": "Summary" },
    h("p.lead", sentence(result, policyValue)),
    figures([
      ["Value", amount(policyValue ?? quality.value), "Higher is better"],
      ["Gap", gap(quality.gap), `To the proven bound of ${amount(quality.bound)}`],
      explanation.gain_over_even !== null && sameValue && [
        "Gain from planning",
        signed(explanation.gain_over_even),
        `An even spread gives ${amount(explanation.even_value)}`,
      ],
      quality.worst_case !== undefined && [
        "Worst case",
        amount(quality.worst_case),
        "If he ignores his own payoffs, and picks your worst target",
      ],
      result.orders && [
        "Cost of orders",
        amount(result.orders.cost),
        `Without them, ${amount(result.orders.value_without)}`,
      ],
      ["Deployments", count(result.deployments), `Found in ${duration(result.seconds)}`],
    ]),
    h(
      "p.muted.small",
      result.unreachable?.length > 0 &&
        `Counting the ${plural(result.unreachable.length, "flight")} that no marshal can reach, the value is ${amount(result.value)}. `,
      result.bound_covers && `Trips: ${result.bound_covers}`,
    ),
  );
}
