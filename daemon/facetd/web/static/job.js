// One job: its figures, its files, and the runs of its instance.

import * as api from "./api.js";
import { byId, h, update } from "./dom.js";
import * as format from "./format.js";
import { FIGURES, REPORT, STATUS, STRATEGY, badge, control, cutLink, table } from "./parts.js";
import { chart } from "./plot.js";
import { choiceList, readingList } from "./reading.js";

const NODES = { title: "Nodes", kind: "number", cell: (job) => format.count(job.nodes) };
const PROBLEM = { title: "Problem", cell: (job) => job.problem ?? format.MISSING };
const FINISHED = { title: "Finished", kind: "name", cell: finished };
const FILES = { title: "Files", kind: "actions", cell: runFiles };

/** Fetches the job, and returns a function that shows it. */
export async function loadJob(instance) {
  const job = await api.getJob(instance).catch((error) => {
    if (error.status !== 404) throw error;
  });
  const absent = "There is no job of this name. A file that has just come appears in a moment.";
  return () => update(byId("job"),
    h("a", { href: "#/" }, "← All jobs"),
    h("header", { class: "row" },
      h("h1", { tabindex: -1 }, instance),
      job && [badge(job), h("div", { class: "row controls" }, report(job), cutLink(job), control(job))]),
    job ? details(job) : h("p", { class: "notice" }, absent));
}

function details(job) {
  const plot = chart(job.bounds);
  const reading = readingList(job.reading);
  const hasFigures = job.status && job.status !== "error";
  const runs = [FINISHED, STATUS, STRATEGY, ...FIGURES, NODES, FILES];
  return [
    job.error && h("p", { class: "notice bad" }, job.error),
    job.choices.length > 0 && card("Solve it as", choiceList(job)),
    job.warnings.map((warning) => h("p", { class: "notice warn" }, warning)),
    !job.status && h("p", { class: "notice" }, "There are no figures yet."),
    hasFigures && h("dl", { class: "card figures" },
      [...FIGURES, NODES, PROBLEM, STRATEGY].map(({ title, cell }) =>
        h("div", {}, h("dt", {}, title), h("dd", {}, cell(job))))),
    reading && card("How the file was read", reading),
    plot && card("Bounds", plot),
    job.files.length > 0 && card("Files", h("ul", { class: "row files" },
      job.files.map((file) => h("li", {}, h("a", { href: api.resultFile(job.instance, file) }, file))))),
    job.history.length > 0 && card("History",
      table(runs, job.history.map((run) => ({ ...run, isCurrent: run.id === job.run })), (run) => run.id)),
  ];
}

function card(title, content) {
  return h("section", { class: "card", "aria-label": title, "data-key": title }, h("h2", {}, title), content);
}

function report({ instance, files }) {
  const href = api.resultFile(instance, REPORT);
  return files.includes(REPORT) && h("a", { class: "button primary", href }, "Open the report");
}

function finished({ finished_at, isCurrent, input_changed, strategy_changes, error }) {
  const notes = [input_changed && "The file changed", ...strategy_changes, error];
  return [
    format.moment(finished_at),
    isCurrent && [" ", h("span", { class: "badge busy" }, "current")],
    h("ul", { class: "changes" }, notes.map((note) => note && h("li", {}, note))),
  ];
}

function runFiles({ id, files }) {
  const labels = [[REPORT, "Report"], ["result.json", "Result"], ["log.jsonl", "Log"]];
  return labels.map(([file, label]) => files.includes(file) && h("a", { href: api.runFile(id, file) }, label));
}
