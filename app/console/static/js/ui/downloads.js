// Exports are fetched rather than linked, so that a refusal is shown instead of saved as a file.

import { request } from "../api.js";
import { actionButton } from "./actions.js";
import { h } from "./dom.js";

async function download(path, options) {
  const response = await request(options.json ? "POST" : "GET", path, options);
  const name = /filename="([^"]+)"/.exec(response.headers.get("Content-Disposition"))[1];
  const href = URL.createObjectURL(await response.blob());
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export const downloadButton = (label, path, options) =>
  actionButton(label, () => download(path, options), "compact");

export const exportButtons = (path, json) =>
  [
    ["csv", "CSV"],
    ["xlsx", "Excel"],
  ].map(([format, label]) => downloadButton(`Export ${label}`, path, { query: { format }, json }));
