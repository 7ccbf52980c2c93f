// Pieces that the overview and a job's page share.

import * as api from "./api.js";
import { byId, h, say } from "./dom.js";
import * as format from "./format.js";

export const REPORT = "report.html";

const TONES = {
  optimal: "good",
  gap_reached: "good",
  running: "busy",
  error: "bad",
  time_limit: "warn",
  node_limit: "warn",
  memory_limit: "warn",
  infeasible: "warn",
  unbounded: "warn",
};

/** Has the page fetch what it shows, now. */
export const refreshSoon = () => dispatchEvent(new Event("stale"));

/** For a job or a run. */
export function badge({ state = "done", status, waits_for_cut }) {
  if (waits_for_cut) return h("span", { class: "badge warn" }, "waits for you");
  const word = state === "done" ? status : state;
  return h("span", { class: `badge ${TONES[word] ?? ""}` }, word.replace("_", " "));
}

/** The columns that jobs and runs share. */
export const STATUS = { title: "Status", kind: "status", cell: badge };
export const STRATEGY = { title: "Strategy", kind: "words", cell: (job) => job.strategy ?? format.MISSING };
export const FIGURES = [
  { title: "Objective", kind: "number", cell: (job) => format.measure(job.objective, job.unit) },
  { title: "Bound", kind: "number", cell: (job) => format.measure(job.bound, job.unit) },
  { title: "Gap", kind: "number", cell: (job) => format.gap(job.gap) },
  { title: "Time", kind: "number", cell: (job) => format.duration(job.seconds) },
];

export function table(columns, records, keyOf) {
  const heading = ({ title, kind }) =>
    h("th", { class: kind, scope: "col" },
      h("span", { class: kind === "actions" && "visually-hidden" }, title));
  const entry = ({ title, kind }, content) =>
    h("td", { class: content === format.MISSING ? `${kind} missing` : kind, "data-title": title }, content);
  const row = (record) =>
    h("tr", { "data-key": keyOf(record) }, columns.map((column) => entry(column, column.cell(record))));
  return h("table", { class: "records" },
    h("thead", {}, h("tr", {}, columns.map(heading))),
    h("tbody", {}, records.map(row)));
}

/** Cancel for an unfinished job, and Retry for a finished one. */
export function control({ instance, state }) {
  const [action, label] = state === "done" ? ["retry", "Retry"] : ["cancel", "Cancel"];
  const onclick = () => request(action, { instances: [instance] });
  return h("button", { onclick, "aria-label": `${label} ${instance}`, "data-key": "control" }, label);
}

export function cutLink({ instance, waits_for_cut }) {
  const link = { href: api.cutsPage(instance), "aria-label": `Add a cut to ${instance}` };
  return waits_for_cut && h("a", { class: "button primary", ...link }, "Add a cut");
}

export const request = (action, selection) => attempt(action, () => api.request(action, selection));

/** Makes a call to the API, and says why if it is refused. */
export async function attempt(action, call) {
  try {
    await call();
    say(byId("refusal"), null);
  } catch (error) {
    say(byId("refusal"), `Could not ${action}. ${api.causeOf(error)}`);
  }
  refreshSoon();
}
