// How a job's file was read, and the strategies to choose from when that was not clear.

import * as api from "./api.js";
import { h } from "./dom.js";
import { attempt } from "./parts.js";

/** Null if nothing is known, as for a result of an earlier version. */
export function readingList(reading) {
  if (!reading) return null;
  const { format, problem, why, columns, passed_over, remarks } = reading;
  const entries = [
    ["Format", format],
    ["Problem", problem && (why ? `${problem}, because ${why}` : problem)],
    ["Columns", lines(Object.entries(columns).map(([role, column]) => [h("code", {}, column), ` as ${role}`]))],
    ["Passed over", passed_over.length > 0 && passed_over.map((column, k) => [k > 0 && ", ", h("code", {}, column)])],
    ["Remarks", lines(remarks)],
  ].filter(([, content]) => content);
  return entries.length > 0 && h("dl", { class: "reading" },
    entries.map(([title, content]) => [h("dt", {}, title), h("dd", {}, content)]));
}

function lines(items) {
  return items.length > 0 && h("ul", {}, items.map((item) => h("li", {}, item)));
}

/** A button for each strategy that may fit, the likeliest first. */
export function choiceButtons({ instance, choices }) {
  return choices.map(({ strategy, why }, rank) =>
    h("button", {
      class: rank === 0 && "primary",
      title: `It may fit because ${why}.`,
      "aria-label": `Solve ${instance} as ${strategy}`,
      onclick: () => attempt("choose the strategy", () => api.choose(instance, strategy)),
    }, strategy));
}

/** The same buttons, each beside its reason. */
export function choiceList(job) {
  return h("ul", { class: "choices" }, choiceButtons(job).map((button, rank) =>
    h("li", {}, button, h("span", { class: "muted" }, `May fit because ${job.choices[rank].why}.`))));
}
