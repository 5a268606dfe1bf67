// A screening plan's headline is its policy's value, which also counts whoever was not forecast.

import { api } from "../api.js";
import { amount } from "../format.js";
import { h } from "../ui/dom.js";

/** @typedef {{value?: number | null, refusal?: string}} Policy */

/** @param {string} id @returns {Promise<Policy>} */
export const policyOf = (id) =>
  api
    .get(`jobs/${id}/policy`, { query: { limit: 0, replans: false } })
    .catch((/** @type {{status: number, message: string}} */ error) =>
      error.status === 422 ? { refusal: error.message } : Promise.reject(error),
    );

/** @param {number} value The policy's. @param {number} planned */
export const agree = (value, planned) => Math.abs(value - planned) <= 1e-6 * Math.abs(planned);

/** @param {number} value The policy's. @param {number} planned @param {string} quality */
export function policySentence(value, planned, quality) {
  const same = agree(value, planned);
  return [
    "If an attacker knows the odds and presents any flight, forecast or not, your expected payoff is ",
    h("strong", amount(value)),
    same
      ? ". "
      : `. Over the forecast passengers alone it is ${amount(planned)}, and the gap is measured from that. `,
    same && quality,
  ];
}
