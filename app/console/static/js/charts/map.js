// Lines between airports, over dots that show where the land is. It needs no tiles.

import { svg } from "../ui/dom.js";

/**
 * @typedef {{id: string, latitude: number, longitude: number, flights: number,
 *   marshals: number}} Airport
 * @typedef {{ends: string[], flights: number, shade: string, title: string}} Line
 * @typedef {{airports: Airport[], framed: Airport[], lines: Line[], backdrop: number[][],
 *   onPick: (id: string) => void}} Chart
 * @typedef {(latitude: number, longitude: number) => number[]} Projection
 */

const PADDING = 28;
const FEWEST_DEGREES = 4;
const MOST_LABELS = 45;
const LABEL_ROOM = [34, 15];
// Up to this many lines are drawn boldly. More would merge into one patch of colour.
const FEW_LINES = 250;

/**
 * Degrees by the shorter way round, so that a Pacific network stays in one piece.
 * @param {Airport} airport @param {number} longitude
 */
export const eastOf = (airport, longitude) => ((longitude - airport.longitude + 540) % 360) - 180;

/**
 * Equirectangular, and true to scale at the middle latitude.
 * @param {Airport[]} framed @param {number} width @param {number} height
 * @returns {Projection}
 */
function projection(framed, width, height) {
  /** @param {number} longitude */
  const east = (longitude) => eastOf(framed[0], longitude);
  /** @param {number[]} values */
  const extent = (values) => {
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return { middle: (low + high) / 2, size: Math.max(high - low, FEWEST_DEGREES) };
  };
  const x = extent(framed.map((airport) => east(airport.longitude)));
  const y = extent(framed.map((airport) => airport.latitude));
  const squeeze = Math.cos((y.middle * Math.PI) / 180);
  const scale = Math.min((width - 2 * PADDING) / x.size / squeeze, (height - 2 * PADDING) / y.size);
  return (latitude, longitude) => [
    Math.round(width / 2 + (east(longitude) - x.middle) * squeeze * scale),
    Math.round(height / 2 - (latitude - y.middle) * scale),
  ];
}

/** @param {number[]} from @param {number[]} to A slight bow parts routes that lie in one line. */
function arc(from, to) {
  const [[x1, y1], [x2, y2]] = from[0] < to[0] ? [from, to] : [to, from];
  const bow = [(x1 + x2) / 2 + (y2 - y1) / 10, (y1 + y2) / 2 - (x2 - x1) / 10];
  return `M${x1} ${y1}Q${bow.join(" ")} ${x2} ${y2}`;
}

/**
 * Names for the busiest airports, wherever one would not cover another.
 * @param {Airport[]} airports @param {(id: string) => number[]} at
 */
function labels(airports, at) {
  /** @type {number[][]} */
  const taken = [];
  return airports.map(({ id }) => {
    const place = at(id);
    const crowded = taken.some((other) =>
      other.every((value, k) => Math.abs(value - place[k]) < LABEL_ROOM[k]),
    );
    if (crowded || taken.length >= MOST_LABELS) return null;
    taken.push(place);
    return svg("text", { x: place[0], y: place[1] - 7, "text-anchor": "middle" }, id);
  });
}

/**
 * `airports` come the busiest first, and `lines` the uppermost last.
 * @param {Chart} chart @param {number} width @param {number} height
 */
export function drawMap({ airports, framed, lines, backdrop, onPick }, width, height) {
  const project = projection(framed, width, height);
  const places = new Map(airports.map((each) => [each.id, project(each.latitude, each.longitude)]));
  /** @param {string} id */
  const at = (id) => places.get(id) ?? [0, 0];
  const used = new Set(lines.flatMap((line) => line.ends));
  const shown = airports.filter(({ id }) => used.has(id));
  const busiest = Math.max(...lines.map((line) => line.flights));
  const thinnest = lines.length > FEW_LINES ? 0.25 : 1;
  const land = backdrop.map(([latitude, longitude]) => project(latitude, longitude));
  const cell = Math.abs(project(0, 0)[1] - project(10, 0)[1]) / 20;
  return svg(
    "svg",
    { role: "img", "aria-label": "A map of routes by coverage", viewBox: `0 0 ${width} ${height}` },
    svg("path.land", {
      d: land.map(([x, y]) => `M${x} ${y}h0`).join(""),
      "stroke-width": Math.max(2, cell * 1.5),
    }),
    lines.map(({ ends, flights, shade, title }) =>
      svg(
        "path.route",
        {
          class: shade,
          d: arc(at(ends[0]), at(ends[1])),
          "stroke-width": thinnest + (3 * flights) / busiest,
        },
        svg("title", title),
      ),
    ),
    shown.toReversed().map(({ id, marshals }) =>
      svg(
        "circle",
        {
          class: marshals > 0 && "base",
          cx: at(id)[0],
          cy: at(id)[1],
          r: marshals ? 4.5 : 2.5,
          onclick: () => onPick(id),
        },
        svg("title", marshals ? `${id}, the base of ${marshals}` : id),
      ),
    ),
    labels(shown, at),
  );
}
