// A job's deployments: samples to look at, and the one that counts.

import { api, seesPlans, unless } from "../api.js";
import { reload } from "../router.js";
import { actionButton, confirmButton } from "../ui/actions.js";
import { card, notice } from "../ui/blocks.js";
import { fill, h } from "../ui/dom.js";
import { table } from "../ui/table.js";
import { drawnBy, officialCard } from "./official.js";
import { repairParts } from "./repairs.js";
import { outdatedNotice } from "./tours.js";
import { shiftView } from "./views.js";

function redrawButton(path) {
  return confirmButton(
    "Draw again…",
    {
      title: "Draw the official deployment again?",
      text: "Drawing until you like the result makes it predictable, and voids the plan's guarantee. The earlier draw and your reason stay on record.",
      confirm: "Draw again",
      fields: (form) => form.field("reason", "Reason"),
      run: (form) =>
        api
          .post(`${path}/redraw`, { json: { reason: form.required("reason", "Say why.") } })
          .then(reload),
    },
    "compact",
  );
}

async function historyCard(path) {
  const { items } = await api.get(`${path}/history`);
  const columns = [
    { label: "Draw", value: (official) => drawnBy(official) },
    { label: "Reason", value: (official) => official.reason },
  ];
  return h(".screen-only", card({ title: "Every official draw" }, table(columns, items)));
}

function sampleCard(job, kind) {
  const body = h(".stack.tight");
  const draw = async () => {
    const { assignments } = await api.get(`jobs/${job.id}/sample`);
    fill(
      body,
      notice(
        "info",
        h("strong", "A sample only. "),
        "It is not stored, and nobody should be staffed from it.",
      ),
      shiftView(assignments, kind.deployment),
    );
  };
  return card(
    {
      title: "Sample",
      note: "See what a deployment from this plan looks like. Each one is fresh.",
      actions: actionButton("Draw a sample", draw),
    },
    body,
  );
}

export async function deployment({ job, kind }) {
  const path = `jobs/${job.id}/deployment`;
  const official = await unless("not_drawn", api.get(path));
  if (!official) {
    const draw = actionButton(
      "Draw the official deployment",
      () => api.post(path).then(reload),
      "primary",
    );
    const note =
      "Not drawn yet. It is drawn once and recorded, and everyone then sees the same one.";
    return [
      job.outdated && outdatedNotice(),
      card({ title: "Official deployment", note, actions: draw }),
      sampleCard(job, kind),
    ];
  }
  const { unmet, changes } = await repairParts(path, official);
  return [
    unmet,
    changes,
    officialCard(path, official, kind, { actions: seesPlans() && redrawButton(path) }).element,
    official.draw > 1 && (await historyCard(path)),
    h(".screen-only", sampleCard(job, kind)),
  ];
}
