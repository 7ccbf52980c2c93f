// The best solution and the bound over time, from samples of [seconds, objective, bound].

import { h } from "./dom.js";
import { duration, number } from "./format.js";

const SIDE = 1000;
const MARGIN = 40;

export function sparkline(samples) {
  const scale = scaleOf(samples);
  return scale && curves(samples, scale, "sparkline");
}

export function chart(samples) {
  const scale = scaleOf(samples);
  if (!scale) return null;
  const labels = (name, ...texts) =>
    h("div", { class: name }, texts.map((text) => h("span", {}, text)));
  const levels = [...new Set([scale.high, scale.low])];
  return h("figure", { class: "chart" },
    labels("levels", ...levels.map(number)),
    curves(samples, scale, "curves"),
    labels("times", duration(scale.start), duration(scale.end)),
    h("figcaption", { class: "row" },
      h("span", { class: "key objective" }, "Best solution"),
      h("span", { class: "key bound" }, "Bound")));
}

/** Null if there is nothing to draw. */
function scaleOf(samples) {
  const valuesOf = (some) => some.flatMap(([, ...both]) => both).filter((value) => value !== null);
  if (samples.length < 2 || valuesOf(samples).length === 0) return null;
  const [start, end] = [samples[0][0], samples.at(-1)[0]];
  // The values of the first tenth are often so far off that they would flatten the rest.
  const first = samples.findLastIndex(([seconds]) => seconds <= start + (end - start) / 10);
  const later = valuesOf(samples.slice(first));
  const values = new Set(later).size > 1 ? later : valuesOf(samples);
  return { start, end, low: Math.min(...values), high: Math.max(...values) };
}

function curves(samples, { start, end, low, high }, name) {
  const across = (share) => Math.round(MARGIN + share * (SIDE - 2 * MARGIN));
  const x = (seconds) => Math.round(((seconds - start) / (end - start || 1)) * (SIDE - 2));
  const y = (value) => across(high > low ? Math.max(-1, Math.min(2, (high - value) / (high - low))) : 0.5);
  const steps = (column) =>
    samples
      .filter((sample) => sample[column] !== null)
      .map((sample, index) => `${index ? "H" : "M"}${x(sample[0])}${index ? "V" : " "}${y(sample[column])}`)
      .join("");
  const [, objective, bound] = samples.at(-1);
  const label = `Bounds over time. Best solution ${number(objective)}, bound ${number(bound)}.`;
  const frame = { viewBox: `0 0 ${SIDE} ${SIDE}`, preserveAspectRatio: "none" };
  return h("svg", { ...frame, class: name, role: "img", "aria-label": label },
    h("path", { class: "objective", d: steps(1) }),
    h("path", { class: "bound", d: steps(2) }));
}
