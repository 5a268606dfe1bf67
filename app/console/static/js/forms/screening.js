// The screening part of the timetable form.

import { fieldError } from "../api.js";
import { inWords } from "../plan/names.js";
import { more } from "../ui/blocks.js";
import { h } from "../ui/dom.js";

export function screeningFields(form, defaults, { timetable, airports, date }) {
  const { resources, teams, risk_levels: levels } = defaults.checkpoint;
  const everyTeam = teams.map((team) => team.id);
  const lanes = ({ id, rate }) =>
    form.field(`checkpoint.lanes.${id}`, inWords(id), {
      type: "number",
      placeholder: "To fit demand",
      hint: `${rate} passengers an hour each`,
    });
  const orders = () =>
    levels.flatMap(({ id }) => {
      const ticked = form.value(`teams.${id}`);
      if (!ticked.length) throw fieldError(`teams.${id}`, "Tick at least one team.");
      return ticked.length < teams.length ? { risk_level: id, teams: ticked } : [];
    });
  const element = h(
    ".stack",
    h(
      ".fields",
      form.field("airport", "Airport", {
        list: airports,
        value: Object.keys(timetable.airports)[0],
      }),
      date &&
        form.field("start", "Start", {
          type: "datetime-local",
          value: `${date}T08:00`,
          hint: "On the airport's clock.",
          size: "double",
        }),
      form.field("hours", "Hours", { type: "number", value: defaults.hours }),
      form.field("window_minutes", "Window (minutes)", {
        type: "number",
        value: defaults.window_minutes,
        hint: "Capacity holds in each.",
      }),
      form.field("wait_minutes", "Longest wait (minutes)", {
        type: "number",
        value: 10,
        hint: "For 19 in 20. Blank keeps every lane open.",
      }),
      form.field("passengers.load_factor", "Seats filled (%)", {
        type: "percent",
        value: Math.round(defaults.passengers.load_factor * 100),
        hint: "If the file has no passengers.",
      }),
      form.field("passengers.connecting_share", "Connecting (%)", {
        type: "percent",
        placeholder: "Airport's default",
        hint: "They skip the checkpoint.",
      }),
    ),
    more(
      "Lanes that exist",
      h(
        "p.muted.small",
        "The default checkpoint is illustrative. Describe your own under Further settings.",
      ),
      h(".fields", resources.map(lanes)),
    ),
    more(
      "Standing orders",
      levels.map(({ id }) =>
        form.checks(
          `teams.${id}`,
          `Risk level ${id} may go to`,
          everyTeam.map((team) => [team, inWords(team)]),
          everyTeam,
        ),
      ),
    ),
  );
  return {
    element,
    game: () => ({
      kind: defaults.kind,
      airport: form.required("airport"),
      start: date ? form.required("start") : undefined,
      hours: form.value("hours"),
      window_minutes: form.value("window_minutes"),
      wait_minutes: form.value("wait_minutes"),
      passengers: {
        load_factor: form.value("passengers.load_factor"),
        connecting_share: form.value("passengers.connecting_share"),
      },
      checkpoint: {
        lanes: Object.fromEntries(
          resources.map(({ id }) => [id, form.value(`checkpoint.lanes.${id}`)]),
        ),
      },
      orders: orders(),
    }),
    suggested() {
      const [name, hours] = [
        `Screening at ${form.value("airport").toUpperCase()}`,
        form.value("hours") ?? 1,
      ];
      const cron = hours >= 24 ? "@daily" : hours > 1 ? `0 */${hours} * * *` : "@hourly";
      return {
        name: date ? `${name}, ${form.value("start").replace("T", " ")} local` : name,
        cron,
      };
    },
    placeOf: (field) => field,
  };
}
