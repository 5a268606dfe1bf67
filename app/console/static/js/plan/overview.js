// A plan at a glance: what it is worth, where it is thin, and what it uses.

import { api } from "../api.js";
import { bar, stackedBar } from "../charts/bars.js";
import { legend, plot } from "../charts/plot.js";
import { amount, count, percent, plural, words } from "../format.js";
import { problemPage } from "../router.js";
import { bullets, card, loading, more, notice, warnings } from "../ui/blocks.js";
import { fill, h } from "../ui/dom.js";
import { screenWords } from "../ui/screen-words.js";
import { searchTable, table } from "../ui/table.js";
import { inWords, resourceNames } from "./names.js";
import { routesCard } from "./routes.js";
import { searchCard } from "./search.js";
import { exposureCard, summaryCard } from "./summary.js";

const EXPOSED = 8;
const LONG_LIST = 10;

export const stakeOf = (target) => target.defended - target.undefended;

function coverageCard(targets, kind, scope) {
  const byType = Map.groupBy(
    targets.filter((target) => target.reachable),
    (target) => target.attacker_type ?? "All",
  );
  const series = [...byType].map(([name, own]) => ({
    name,
    points: own.map((t) => [stakeOf(t), t.coverage]),
  }));
  return card(
    {
      title: "Coverage against what is at stake",
      note: `A dot for each ${kind.target}${scope}. Equal ones overlap.`,
    },
    plot({
      label: `Each ${kind.target}'s coverage against what is at stake on it`,
      x: { label: "At stake: the loss that stopping an attack avoids", include: [0] },
      y: { label: "Chance that an attack is stopped", format: percent, include: [0] },
      series,
    }),
  );
}

function exposedCard(attacks, kind, scope) {
  const each = Math.max(1, Math.floor(EXPOSED / attacks.length));
  const rows = attacks.flatMap((attack) => attack.targets.slice(0, each));
  const ties = attacks.reduce((total, attack) => total + attack.ties, 0);
  const level = ties > attacks.length ? ` ${count(ties)} of them tie.` : "";
  return card(
    {
      title: `Most exposed ${kind.target}s${scope}`,
      note: `Where an attacker does best${scope && ", apart from the unreachable flights"}.${level}`,
    },
    table(
      [
        { label: rows[0].flight ? "Flight" : words(kind.target), value: (t) => t.flight ?? t.id },
        rows[0].attacker_type && { label: "Attacker", value: (t) => t.attacker_type },
        rows[0].window && { label: "Window", value: (t) => t.window },
        rows[0].attack_method && { label: "Method", value: (t) => t.attack_method },
        { label: "Stopped", value: (t) => t.coverage, show: percent, number: true },
        { label: "Payoff", value: (t) => t.utility, show: amount, number: true },
        rows[0].attacker_utility !== undefined && {
          label: "Attacker's payoff",
          value: (t) => t.attacker_utility,
          show: amount,
          number: true,
        },
      ],
      rows,
    ),
  );
}

function resourceTable(resources, kind, byWindow) {
  const columns = [
    { label: kind.resource, value: (r) => r.name },
    byWindow && { label: "Window", value: (r) => r.window },
    { label: "Use", show: (_, r) => bar(r.capacity ? r.used / r.capacity : 0) },
    {
      label: "Used",
      value: (r) => r.used,
      show: (used, r) => `${count(used)} of ${count(r.capacity)}`,
      number: true,
    },
    {
      label: "One more adds",
      value: (r) => r.estimated_worth,
      show: (worth) => amount(Number(worth.toPrecision(2))),
      number: true,
    },
  ];
  return resources.length > LONG_LIST
    ? searchTable(columns, resources, { label: "Search", size: LONG_LIST })
    : table(columns, resources);
}

function resourcesCard(resources, kind, scope) {
  const sum = (own, field) => own.reduce((total, resource) => total + resource[field], 0);
  const totals = [...Map.groupBy(resources, (resource) => resource.id)].map(([, own]) => ({
    name: own[0].name,
    used: sum(own, "used"),
    capacity: sum(own, "capacity"),
    estimated_worth: sum(own, "estimated_worth"),
  }));
  const windows = totals.length < resources.length;
  return card(
    {
      title: kind.resources,
      note: `Mean use, and an estimate of the value${scope} that one more ${kind.unit}${windows ? " in each window" : ""} would add. A what-if gives the true figure.`,
    },
    resourceTable(
      totals.toSorted((a, b) => b.estimated_worth - a.estimated_worth),
      kind,
      false,
    ),
    windows && more("By window", resourceTable(resources, kind, true)),
  );
}

function teamMixCard(expected) {
  if (!expected[0]?.team) return null;
  const teams = [...new Set(expected.map((assignment) => assignment.team))];
  const names = teams.map(inWords);
  const levels = [...Map.groupBy(expected, (assignment) => assignment.risk_level)].map(
    ([id, own]) => {
      const sent = teams.map((team) =>
        own.reduce((sum, a) => sum + (a.team === team ? a.expected : 0), 0),
      );
      const passengers = sent.reduce((a, b) => a + b);
      return { id, passengers, shares: sent.map((part) => part / passengers) };
    },
  );
  const level = { label: "Risk level", value: (row) => row.id };
  return card(
    {
      title: "Team mix by risk level",
      note: "The share of each level's passengers that each team screens.",
    },
    table(
      [
        level,
        { label: "Teams", show: (_, row) => stackedBar(row.shares, names) },
        { label: "Passengers", value: (row) => row.passengers, show: count, number: true },
      ],
      levels,
    ),
    legend(names),
    more(
      "As figures",
      table(
        [
          { label: "Team", value: (k) => names[k] },
          ...levels.map((row) => ({
            label: row.id,
            value: (k) => row.shares[k],
            show: percent,
            number: true,
          })),
        ],
        [...teams.keys()],
      ),
    ),
  );
}

function unreachableCard(targets, reasons = {}) {
  const rows = targets
    .filter((target) => !target.reachable)
    .sort((a, b) => a.undefended - b.undefended);
  if (!rows.length) return null;
  const groups = Object.entries(reasons).map(([reason, ids]) => [screenWords(reason), ids]);
  const why = new Map(groups.flatMap(([reason, ids]) => ids.map((id) => [id, reason])));
  const columns = [
    { label: "Flight", value: (t) => t.id },
    groups.length > 1 && { label: "Because", value: (t) => why.get(t.id) },
    { label: "Payoff if attacked", value: (t) => t.undefended, show: amount, number: true },
  ];
  return card(
    {
      title: "Unreachable flights",
      note: `No marshal can fly ${plural(rows.length, "flight")} of ${count(targets.length)}.${groups.length ? "" : " More bases or longer trips reach more."}`,
    },
    groups.length > 0 &&
      bullets(groups.map(([reason, ids]) => `${plural(ids.length, "flight")}, because ${reason}.`)),
    rows.length > LONG_LIST
      ? searchTable(columns, rows, { label: "Search", size: LONG_LIST })
      : table(columns, rows),
  );
}

const podiumRefusal = (id) =>
  api.get(`jobs/${id}/policy`, { query: { limit: 0, replans: false } }).then(
    () => null,
    (error) =>
      error.status === 422
        ? notice("warn", `This plan cannot be run at a podium. ${error.message}.`)
        : Promise.reject(error),
  );

async function details({ job, kind, load }, summary) {
  const [plan, explanation, curve, routes, nameOf] = await Promise.all([
    load("plan"),
    load("explanation"),
    load("exposure"),
    kind.hasRoutes && load("routes"),
    resourceNames({ kind, load }),
  ]);
  const { attacks } = explanation;
  const resources = explanation.resources.map((each) => ({ ...each, name: nameOf(each.id) }));
  const scope = job.result.reachable ? " within reach" : "";
  return [
    routes && routesCard(routes),
    h(
      ".columns",
      summary && exposureCard([["With this plan", curve]], summary, kind),
      unreachableCard(plan.targets, job.result.unreachable_reasons),
      attacks.length > 0 && [
        exposedCard(attacks, kind, scope),
        coverageCard(plan.targets, kind, scope),
      ],
      resources.length > 0 && resourcesCard(resources, kind, scope),
      teamMixCard(plan.expected_assignments),
    ),
    summary && searchCard(job.result, explanation),
  ];
}

export async function overview(context) {
  const { job, kind, load } = context;
  // A game with no passengers has no summary, and the job's warning says so.
  const summary = job.summary?.headline ? job.summary : await load("summary");
  // A national plan takes seconds to fetch, and the headline need not wait for it.
  const rest = h(".stack", loading());
  details(context, summary)
    .catch(problemPage)
    .then((content) => fill(rest, content));
  return [
    summary && summaryCard(summary, kind),
    kind.hasPodium && (summary?.podium_value ?? null) === null && (await podiumRefusal(job.id)),
    warnings(job.warnings),
    rest,
  ];
}
