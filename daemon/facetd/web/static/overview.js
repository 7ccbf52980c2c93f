// The queue, the errors and the results, each a page at a time.

import * as api from "./api.js";
import { byId, h, update } from "./dom.js";
import { count } from "./format.js";
import { FIGURES, REPORT, STATUS, STRATEGY, control, cutLink, refreshSoon, request, table } from "./parts.js";
import { sparkline } from "./plot.js";
import { choiceButtons } from "./reading.js";

const NAME = {
  title: "Instance",
  kind: "name",
  cell: ({ instance }) => h("a", { href: api.jobPage(instance) }, instance),
};
const PROGRESS = { title: "Progress", kind: "plot", cell: (job) => sparkline(job.bounds) };
const CAUSE = { title: "Cause", kind: "prose", cell: (job) => [cause(job), choices(job)] };
const ACTIONS = { title: "Actions", kind: "actions", cell: actions };

const LISTS = [
  {
    view: "queue",
    title: "Queue",
    limit: 10,
    columns: [NAME, STATUS, PROGRESS, ...FIGURES, ACTIONS],
    empty: "Nothing is running or waiting.",
    bulk: { action: "cancel", label: "Cancel all", question: "Cancel all unfinished jobs?" },
  },
  {
    view: "errors",
    title: "Errors",
    limit: 5,
    columns: [NAME, CAUSE, ACTIONS],
    bulk: { action: "retry", label: "Retry all", question: "Retry all failed and cancelled jobs?" },
  },
  {
    view: "results",
    title: "Results",
    limit: 25,
    columns: [NAME, STATUS, STRATEGY, ...FIGURES, ACTIONS],
    empty: "No results yet. Upload a file, or copy one to the folder instances/.",
  },
];

const offsets = new Map();

byId("search").addEventListener("input", () => {
  offsets.clear();
  refreshSoon();
});

/** Fetches the lists, and returns a function that shows them. */
export async function loadOverview() {
  const search = byId("search").value.trim();
  const pages = await Promise.all(LISTS.map((list) => loadPage(list, search)));
  return () => update(byId("lists"), LISTS.map((list, k) => section(list, pages[k], search)));
}

async function loadPage(list, search) {
  const { view, limit } = list;
  const offset = offsets.get(view) ?? 0;
  const page = await api.getJobs({ view, search, offset, limit });
  if (offset === 0 || page.jobs.length > 0) return { ...page, offset };
  // The list has shrunk past this page.
  offsets.set(view, Math.max(0, Math.ceil(page.total / limit) - 1) * limit);
  return loadPage(list, search);
}

function section(list, page, search) {
  const { view, title, columns, empty, bulk } = list;
  if (page.total === 0 && !empty) return null;
  return h("section", { id: view, class: "card", "aria-label": title, "data-key": view },
    h("header", { class: "row" },
      h("h2", {}, title, " ", h("span", { class: "badge" }, count(page.total))),
      // Under a filter, "all" would seem to mean only the jobs that are shown.
      bulk && !search && page.total > 1 && bulkButton(bulk)),
    page.total > 0
      ? table(columns, page.jobs, (job) => job.instance)
      : h("p", { class: "muted" }, search ? "Nothing matches the filter." : empty),
    page.total > list.limit && pager(list, page));
}

function bulkButton({ action, label, question }) {
  return h("button", { onclick: () => confirm(question) && request(action, { all: true }) }, label);
}

function pager({ view, title, limit }, { offset, total, jobs }) {
  const last = (Math.ceil(total / limit) - 1) * limit;
  const turn = (label, sign, to) => {
    const onclick = () => {
      offsets.set(view, to);
      refreshSoon();
    };
    // A button that is truly disabled would lose the keyboard's focus.
    return h("button", { onclick, "aria-label": label, "aria-disabled": String(to === offset) }, sign);
  };
  return h("nav", { class: "row pager", "aria-label": `${title} pages` },
    h("span", { class: "muted" }, `${count(offset + 1)}–${count(offset + jobs.length)} of ${count(total)}`),
    turn("First page", "«", 0),
    turn("Previous page", "‹", Math.max(0, offset - limit)),
    turn("Next page", "›", Math.min(last, offset + limit)),
    turn("Last page", "»", last));
}

/** The row already names the file. */
function cause({ instance, error }) {
  const named = [`${instance}: `, `${instance}, `].some((start) => error?.startsWith(start));
  return named ? error.slice(instance.length + 2) : error;
}

function choices(job) {
  return job.choices.length > 0 && h("div", { class: "row choose" }, "Solve it as", choiceButtons(job));
}

function actions(job) {
  const { instance, state, status, files } = job;
  if (state !== "done") return [cutLink(job), control(job)];
  if (status === "error" || status === "cancelled") return control(job);
  const [file, label] = files.includes(REPORT) ? [REPORT, "Report"] : ["result.json", "Result"];
  const link = { href: api.resultFile(instance, file), "aria-label": `${label} of ${instance}` };
  return h("a", { class: "button", ...link }, label);
}
