// The first visit. Once there are jobs, the start is their list.

import { api, seesPlans } from "../api.js";
import { go } from "../router.js";
import { actionButton } from "../ui/actions.js";
import { card } from "../ui/blocks.js";
import { h } from "../ui/dom.js";

export const demoButton = (style) =>
  actionButton("Solve the demo", async () => go(`/jobs/${(await api.post("demo")).job}`), style);

const STEPS = [
  [
    "1. Bring a timetable",
    "Upload the day's flights as CSV, Excel or SSIM. Airward shows how it read the file, and which rows it left out.",
  ],
  [
    "2. Get a plan",
    "A plan is a list of legal deployments with their odds, chosen so that an attacker who knows it gains as little as can be.",
  ],
  [
    "3. Draw a deployment",
    "Draw one at random for the shift, and hand it out as a roster. A cron does all this afresh each hour or day.",
  ],
];

export async function home() {
  if (!seesPlans()) return location.replace("#/crons");
  if ((await api.get("jobs", { query: { limit: 0 } })).total) return location.replace("#/jobs");
  document.title = "Airward";
  return [
    h(
      "section.card.stack.welcome",
      h("h1", "Security schedules that nobody can predict"),
      h(
        "p.lead",
        "Airward decides which flights carry air marshals and how passengers are screened, and proves how close each plan is to the best possible.",
      ),
      h(
        ".row",
        demoButton("primary"),
        h("a.button", { href: "#/new" }, "Plan from my own timetable"),
      ),
      h(
        "p.muted.small",
        "The demo plans a week of marshals' tours over generated flights between real airports, and starts an hourly screening cron.",
      ),
    ),
    h(
      ".steps",
      STEPS.map(([title, text]) => card({ title }, h("p.muted", text))),
    ),
  ];
}
