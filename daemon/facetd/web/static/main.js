// Shows the page that the address names, and keeps it fresh while it can be seen.

import * as api from "./api.js";
import { byId, h, say, update } from "./dom.js";
import { loadJob } from "./job.js";
import { loadOverview } from "./overview.js";
import { offerUpload } from "./upload.js";

const BUSY_MS = 1000;
const IDLE_MS = 3000;
// What the user has just asked for takes the daemon a moment.
const EAGER_MS = 400;
const EAGER_ROUNDS = 5;

let timer;
let latest = 0;
let eagerRounds = 0;
let hasMoved = false;

/** The instance whose page the address names, or null for the overview. */
function addressed() {
  const name = location.hash.match(/^#\/jobs\/(.+)/)?.[1];
  try {
    return name ? decodeURIComponent(name) : null;
  } catch {
    return name;
  }
}

async function refresh() {
  clearTimeout(timer);
  const round = ++latest;
  const instance = addressed();
  let pause = IDLE_MS;
  try {
    const [status, show] = await Promise.all([api.getStatus(), instance ? loadJob(instance) : loadOverview()]);
    if (round !== latest) return;
    show();
    showFrame(status, instance);
    if (Object.entries(status.jobs).some(([state, jobs]) => state !== "done" && jobs > 0)) pause = BUSY_MS;
  } catch (error) {
    if (round !== latest) return;
    say(byId("offline"), `${api.causeOf(error)} This page may be out of date, and keeps trying.`);
  }
  if (!document.hidden) timer = setTimeout(refresh, eagerRounds-- > 0 ? EAGER_MS : pause);
}

function showFrame(status, instance) {
  document.title = `${instance ?? status.workspace} · facetd`;
  say(byId("offline"), null);
  say(byId("workspace"), status.workspace);
  update(byId("notices"), status.notices.map((notice) => h("p", { class: "notice warn" }, notice)));
  offerUpload(status);
  byId("overview").hidden = instance !== null;
  byId("job").hidden = instance === null;
  if (hasMoved) {
    hasMoved = false;
    say(byId("refusal"), null);
    byId(instance ? "job" : "overview").querySelector("h1").focus();
  }
}

addEventListener("hashchange", () => {
  hasMoved = true;
  refresh();
});
addEventListener("stale", () => {
  eagerRounds = EAGER_ROUNDS;
  refresh();
});
document.addEventListener("visibilitychange", () => document.hidden || refresh());
addEventListener("keydown", (event) => {
  if (event.key === "/" && !addressed() && !event.target.matches("input, select")) {
    event.preventDefault();
    byId("search").focus();
  }
});
refresh();
