// Figures as people read them.

export const MISSING = "–";

const formatter = (options) => {
  const format = new Intl.NumberFormat("en", options);
  return (value) => (value === null || value === undefined ? MISSING : format.format(value));
};

export const count = formatter({});
/** Ten digits, or more if they stand before the point. */
export const number = formatter({
  maximumSignificantDigits: 10,
  maximumFractionDigits: 0,
  roundingPriority: "morePrecision",
});
export const measure = (value, unit) => (unit && value !== null ? `${number(value)} ${unit}` : number(value));
const percent = formatter({ style: "percent", maximumSignificantDigits: 3 });

/** A gap that is not closed never reads as 0. */
export const gap = (value) => (value > 0 && value < 1e-5 ? "<0.001%" : percent(value));

export function duration(seconds) {
  if (seconds === null) return MISSING;
  if (seconds < 1) return `${Math.round(seconds * 1000)} ms`;
  if (seconds < 60) return `${seconds.toFixed(1)} s`;
  const minutes = Math.floor(seconds / 60);
  if (minutes < 60) return `${minutes} min ${Math.floor(seconds % 60)} s`;
  return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function size(bytes) {
  const power = Math.min(3, Math.floor(Math.log10(Math.max(bytes, 1)) / 3));
  return `${count(bytes / 1000 ** power)} ${["bytes", "kB", "MB", "GB"][power]}`;
}

export function moment(seconds) {
  return new Date(seconds * 1000).toLocaleString([], { dateStyle: "medium", timeStyle: "medium" });
}
