// Where the marshals fly: a map of routes by coverage, and the same as a table.

import { drawMap, eastOf } from "../charts/map.js";
import { sized } from "../charts/plot.js";
import { amount, count, percent, plural } from "../format.js";
import { card, more } from "../ui/blocks.js";
import { fill, h } from "../ui/dom.js";
import { searchTable } from "../ui/table.js";

/**
 * @typedef {import("../charts/map.js").Airport} Airport
 * @typedef {{airports: string[], flights: number, coverage: number, never_covered: number,
 *   unreachable: number, worst: number}} Route
 * @typedef {{routes: Route[], airports: Airport[], unplaced: number, backdrop: number[][]}} Routes
 */

// Fixed, so that two plans' maps can be compared.
const BANDS = [
  { name: "Never", below: Number.MIN_VALUE },
  { name: "Under 10%", below: 0.1 },
  { name: "10% to 25%", below: 0.25 },
  { name: "25% to 50%", below: 0.5 },
  { name: "50% or more", below: Infinity },
];
// The first view leaves out what lies well beyond this share of the flights on any side.
const OUTER_SHARE = 0.05;
const MARGIN_DEGREES = 7;
const BUSIEST_ROUTES = 300;

/** @param {Route} route */
const bandOf = (route) => BANDS.findIndex((band) => route.coverage < band.below);

/**
 * Where most flights are. A few far islands would shrink all the rest.
 * @param {Airport[]} airports
 */
function mainArea(airports) {
  const outer = OUTER_SHARE * airports.reduce((sum, airport) => sum + airport.flights, 0);
  /** @param {(airport: Airport) => number} inward How far in from one side an airport is. */
  const within = (inward) => {
    let passed = 0;
    const edge = airports
      .toSorted((a, b) => inward(a) - inward(b))
      .find((airport) => {
        passed += airport.flights;
        return passed > outer;
      });
    return airports.filter((each) => inward(each) >= inward(edge ?? each) - MARGIN_DEGREES);
  };
  const sides = [
    within((airport) => airport.latitude),
    within((airport) => -airport.latitude),
    within((airport) => eastOf(airports[0], airport.longitude)),
    within((airport) => -eastOf(airports[0], airport.longitude)),
  ];
  return airports.filter((airport) => sides.every((side) => side.includes(airport)));
}

/** @param {Route[]} routes */
function routeTable(routes) {
  /** @type {{label: string, value: (route: Route) => unknown, show?: unknown, number?: true}[]} */
  const columns = [
    { label: "Route", value: (route) => route.airports.join(" – ") },
    { label: "Flights", value: (route) => route.flights, show: count, number: true },
    { label: "Mean coverage", value: (route) => route.coverage, show: percent, number: true },
    { label: "Never covered", value: (route) => route.never_covered, show: count, number: true },
    { label: "Unreachable", value: (route) => route.unreachable, show: count, number: true },
    { label: "Worst payoff", value: (route) => route.worst, show: amount, number: true },
  ];
  return searchTable(columns, routes, { label: "Search routes", size: 10 });
}

/** @param {Route} route */
const lineOf = (route) => ({
  ends: route.airports,
  flights: route.flights,
  shade: `band-${bandOf(route)}`,
  title: `${route.airports.join(" – ")}: ${plural(route.flights, "flight")}, ${percent(route.coverage)} covered, ${count(route.never_covered)} never`,
});

/** @param {string} label @param {string[][]} options */
const select = (label, options) =>
  h(
    "select.short",
    { "aria-label": label },
    options.map(([value, text]) => h("option", { value }, text)),
  );

/** @param {Routes} found */
export function routesCard({ routes, airports, unplaced, backdrop }) {
  if (!routes.length) return null;
  const main = mainArea(airports);
  const busiest = routes.toSorted((a, b) => b.flights - a.flights).slice(0, BUSIEST_ROUTES);
  const which = select("Routes", [
    ["all", `All ${plural(routes.length, "route")}`],
    ...(busiest.length < routes.length ? [["busiest", `The busiest ${busiest.length}`]] : []),
    ...airports
      .map(({ id }) => id)
      .sort()
      .map((id) => [id, `To and from ${id}`]),
  ]);
  const area = select("Area", [
    ["main", "The main area"],
    ["all", `With ${plural(airports.length - main.length, "far airport")}`],
  ]);
  area.hidden = main.length === airports.length;
  const ticks = BANDS.map(() => h("input", { type: "checkbox", checked: true }));
  const counts = BANDS.map(() => h("span.muted"));
  const picture = h(".map");

  function draw() {
    const own = routes.filter((route) => route.airports.includes(which.value));
    const chosen = own.length ? own : which.value === "busiest" ? busiest : routes;
    const byBand = Map.groupBy(chosen, bandOf);
    for (const [band, element] of counts.entries())
      fill(element, `(${plural(byBand.get(band)?.length ?? 0, "route")})`);
    const lines = BANDS.flatMap((_, band) => (ticks[band].checked && byBand.get(band)) || []);
    const far = own.length > 0 && !main.some(({ id }) => id === which.value);
    const framed = area.value === "all" || far ? airports : main;
    const chart = { airports, framed, backdrop, lines: lines.map(lineOf), onPick };
    fill(picture, sized(drawMap, chart));
  }

  /** @param {string} id */
  function onPick(id) {
    which.value = which.value === id ? "all" : id;
    draw();
  }

  const element = card(
    {
      title: "Routes by coverage",
      note: [
        "Each line is a route's flights both ways: their number in its width, and their mean coverage in its colour. Large dots are bases. Pick an airport to see only its routes.",
        unplaced > 0 && ` ${plural(unplaced, "flight")} with an unknown airport cannot be drawn.`,
      ],
      actions: [which, area],
    },
    picture,
    h(
      ".row.bands",
      BANDS.map(({ name }, band) =>
        h("label", { class: `band-${band}` }, ticks[band], h("i"), name, counts[band]),
      ),
    ),
    more("As a table, the most exposed first", routeTable(routes)),
  );
  for (const control of [which, area, ...ticks]) control.addEventListener("change", draw);
  draw();
  return element;
}
