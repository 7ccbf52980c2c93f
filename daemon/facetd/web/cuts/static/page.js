import * as api from "../static/api.js";
import { byId, h, say, update } from "../static/dom.js";
import { badge } from "../static/parts.js";
import { Maker } from "./maker.js";
import { rounded } from "./marks.js";

const POLL_MS = 500;
const instance = new URLSearchParams(location.search).get("instance");
const maker = new Maker(propose);
let question = null;
let answered = null;

/** Null if the job, or its question, is gone. */
const unlessGone = (request) =>
  request.catch((error) => ([404, 409].includes(error.status) ? null : Promise.reject(error)));

async function reporting(work) {
  try {
    const outcome = await work();
    say(byId("trouble"), null);
    return outcome;
  } catch (error) {
    say(byId("trouble"), api.causeOf(error));
    return null;
  }
}

function propose(action, draft = {}) {
  const proposal = { question: question.id, action, ...draft };
  return reporting(() => unlessGone(api.propose(instance, proposal)));
}

async function answer(action, draft) {
  const { id } = question;
  answered = id;
  byId("question").inert = true;
  const verdict = await propose(action, draft);
  if (verdict?.closed || question.id !== id) return;
  answered = null;
  if (verdict) maker.showVerdict(verdict);
}

function showQuestion(next) {
  const figure = (name, key) => {
    const [now, before] = [next[key], question?.[key] ?? null];
    const change = now === null || before === null ? "0" : rounded(now - before, 4);
    const gain = change === "0" ? [] : [h("small", {}, now > before ? `+${change}` : change)];
    const value = h("span", { id: key }, now === null ? "none yet" : rounded(now, 4));
    return h("div", {}, h("dt", {}, name), h("dd", {}, value, ...gain));
  };
  const depth = h("dd", {}, next.depth ? `depth ${next.depth}` : "root");
  byId("figures").replaceChildren(
    figure("LP value", "lp_value"),
    figure("Bound", "bound"),
    figure("Best solution", "objective"),
    h("div", {}, h("dt", {}, "Node"), depth),
  );
  question = next;
  byId("question").hidden = false;
  byId("notes").replaceChildren(...next.notes.map((note) => h("p", { class: "notice" }, note)));
  showCuts();
  showVariables();
  maker.show(next);
}

function showCuts() {
  const tag = (text, tone = "") => h("span", { class: `badge ${tone}` }, text);
  const own = (text) => h("li", {}, tag("by hand", "busy"), h("code", {}, text));
  const found = ({ family, text, variables, violation }) => {
    const slack = rounded(-violation);
    const name = tag(`${family}, ${slack === "0" ? "tight" : `slack ${slack}`}`);
    const onclick = () => maker.highlight(variables);
    return h("li", {}, h("button", { onclick }, name, h("code", {}, text)));
  };
  const counts = Object.entries(question.cut_counts).map(([family, count]) => `${count} ${family}`);
  byId("by-hand").replaceChildren(...question.by_hand.map(own));
  byId("cut-counts").textContent = counts.length
    ? `In the LP: ${counts.join(", ")}. The newest come first, with only the variables on this page.`
    : "The LP has no cuts yet.";
  byId("cuts").replaceChildren(...question.cuts.map(found));
}

function showVariables() {
  const button = ([at, { name, value, fractional }]) =>
    h(
      "button",
      { class: fractional ? "fractional" : "", onclick: () => maker.type(at) },
      h("code", {}, name),
      h("b", {}, rounded(value)),
    );
  const listed = [...question.variables.entries()].sort((a, b) => b[1].fractional - a[1].fractional);
  byId("variables").replaceChildren(...listed.map(button));
}

function showState(state, wait) {
  say(byId("state"), state);
  byId("clock").hidden = byId("more-time").hidden = byId("question").inert = !wait;
  if (!wait) return;
  const left = Math.max(0, Math.ceil(wait.seconds_left));
  byId("clock").textContent = `goes on in ${Math.floor(left / 60)}:${String(left % 60).padStart(2, "0")}`;
}

function showIdle(...parts) {
  byId("idle").hidden = !parts.length;
  update(byId("idle"), parts);
}

function showJob(job) {
  const isOver = !job || job.state === "done";
  showState(job && badge({ state: job.state, status: job.status }));
  if (isOver) byId("question").hidden = true;
  if (!byId("question").hidden) return;
  const figures = ["objective", "bound"].filter((key) => typeof job?.[key] === "number");
  const sentence = isOver ? "The job has ended." : "The page will show the job's next question.";
  showIdle(
    h("p", {}, job ? sentence : "The workspace has no such file."),
    h("p", {}, figures.map((key) => `The ${key} is ${rounded(job[key], 6)}.`).join(" ")),
    ...[job?.error ?? [], job?.warnings ?? []].flat().map((text) => h("p", { class: "notice warn" }, text)),
    h("a", { href: `../${job ? api.jobPage(instance) : ""}` }, "See the dashboard"),
  );
}

function showWaiting(waiting) {
  const link = ({ instance: name }) =>
    h("p", {}, h("a", { href: `../${api.cutsPage(name)}` }, name));
  const none = h("p", {}, "None does. A job waits here if its strategy lists the separator “human”.");
  showIdle(...(waiting.length ? waiting.map(link) : [none]));
}

async function refresh() {
  const { questions: waiting } = await api.getQuestions();
  if (instance === null) return showWaiting(waiting);
  const wait = waiting.find((entry) => entry.instance === instance && entry.id !== answered);
  if (!wait) return showJob(await unlessGone(api.getJob(instance)));
  if (wait.id !== question?.id) {
    const next = await unlessGone(api.getQuestion(instance));
    if (!next) return;
    showQuestion(next);
  }
  showIdle();
  showState(badge({ waits_for_cut: true }), wait);
}

async function poll() {
  await reporting(refresh);
  setTimeout(poll, POLL_MS);
}

const actions = {
  add: () => answer("add", maker.draft),
  continue: () => answer("continue"),
  stop: () => answer("stop"),
  "more-time": () => propose("check"),
  "zoom-in": () => maker.graph.zoom(1.5),
  "zoom-out": () => maker.graph.zoom(1 / 1.5),
  reset: () => maker.graph.reset(),
  untangle: () => maker.graph.untangle(),
  area: () => (maker.graph.selectsAreas = byId("area").checked),
};
for (const [id, act] of Object.entries(actions)) byId(id).addEventListener("click", act);
if (instance !== null) {
  byId("instance").textContent = instance;
  document.title = `${instance} · ${document.title}`;
}
poll();
