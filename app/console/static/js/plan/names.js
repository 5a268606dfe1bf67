// A checkpoint's ids as the Checkpoint page words them, in `airward.planning.podium.wording`.

const SPELLINGS = new Map([
  ["xray", "X-ray"],
  ["ct", "CT"],
  ["ct scanner", "CT scanner"],
  ["pat down", "pat-down"],
]);

/** @param {string} text */
const title = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/**
 * `body_scanner` as `Body scanner`.
 * @param {string} id
 */
export function inWords(id) {
  const spaced = id.replace(/_+/g, " ").trim() || id;
  return title(SPELLINGS.get(spaced.toLowerCase()) ?? spaced);
}

/**
 * A function from a resource's id to its name. Bases and constraints go by their ids.
 * @param {{kind: {hasPodium?: boolean}, load: (part: string) => Promise<any>}} context
 * @returns {Promise<(id: string) => string>}
 */
export async function resourceNames({ kind, load }) {
  if (!kind.hasPodium) return (id) => id;
  /** @type {{resources: {id: string, label?: string}[]}} */
  const { resources } = await load("game");
  const labels = new Map(resources.map(({ id, label }) => [id, label]));
  return (id) => title(labels.get(id) || inWords(id));
}
