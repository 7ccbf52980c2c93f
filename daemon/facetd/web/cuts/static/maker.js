import { byId, h, update } from "../static/dom.js";
import { Graph } from "./graph.js";
import { rounded, shade } from "./marks.js";

const TYPING_PAUSE_MS = 200;

/** The cut in the making: a tool with its sets or, with no tool, a typed inequality. */
export class Maker {
  #tool = null;
  #sets = [];
  #active = 0;
  #edits = 0;
  #timer = 0;

  /** `propose(action, draft)` gives the worker's verdict, or null. */
  constructor(propose) {
    this.propose = propose;
    this.graph = new Graph(byId("graph"), {
      node: (node) => this.#tap(node),
      area: (nodes) => this.#include(nodes),
      variable: (variable) => this.#tool || this.type(variable),
    });
    byId("inequality").addEventListener("input", () => this.#changed(TYPING_PAUSE_MS));
    byId("clear").addEventListener("click", () => this.#clear());
  }

  get draft() {
    if (!this.#tool) return { inequality: byId("inequality").value };
    const needed = this.#tool.sets.length;
    return { tool: this.#tool.name, sets: this.#sets.filter((set, at) => at < needed || set.length) };
  }

  show(question) {
    const kept = (tool) => tool.name === this.#tool?.name;
    const typing = this.question && !this.#tool;
    this.question = question;
    byId("drawing").hidden = !question.nodes.length;
    if (question.nodes.length) this.graph.show(question);
    const names = question.variables.filter((v) => v.fractional).map((v) => v.name);
    byId("inequality").placeholder = `${names.slice(0, 2).join(" + ")} <= 1`;
    this.#tool = typing ? null : (question.tools.find(kept) ?? question.tools[0] ?? null);
    this.#clear();
  }

  highlight(variables) {
    if (this.question.nodes.length) this.graph.highlight(variables);
  }

  /** Put a variable's name where the cursor is. */
  type(variable) {
    const box = byId("inequality");
    const before = box.value.slice(0, box.selectionStart).trimEnd();
    const joins = before && !/([-+*=≤≥]|(^|[\s\-+=/])[\d.]+)$/.test(before);
    const name = this.question.variables[variable].name;
    const gap = joins ? " + " : before ? " " : "";
    box.setRangeText(gap + name, before.length, box.selectionEnd, "end");
    this.#choose(null);
  }

  showVerdict({ cut, refusal, checked }) {
    const lines = [];
    if (cut) {
      const size = rounded(Math.abs(cut.violation), 6);
      const verb = cut.violation > 0 ? "Violated by" : "Holds with slack";
      lines.push(h("b", {}, size === "0" ? "Holds with equality" : `${verb} ${size}`));
    }
    const doubt = "It could not be checked. If you add it, the result will say that it rests on it.";
    const remark = refusal ?? (checked ? "It holds for every solution." : doubt);
    lines.push(h("span", {}, refusal ? `Cannot be added: ${remark}.` : remark));
    if (cut && this.#tool) lines.push(h("small", {}, "Its terms among the variables on this page:"));
    if (cut) lines.push(h("code", {}, cut.text));
    byId("hint").textContent = lines[0].textContent; // On a phone, the verdict is out of sight.
    this.#say(refusal ? "" : checked ? "good" : "warn", ...lines);
    this.highlight(cut?.variables ?? []);
    byId("add").disabled = Boolean(refusal);
  }

  #say(tone, ...lines) {
    byId("verdict").className = `notice ${tone}`;
    byId("verdict").replaceChildren(...lines);
  }

  #clear() {
    byId("inequality").value = "";
    this.#choose(this.#tool);
  }

  #choose(tool) {
    this.#tool = tool;
    this.#sets = tool?.sets.map(() => []) ?? [];
    this.#active = 0;
    this.#changed();
  }

  #tap(node) {
    const { variable } = this.question.nodes[node];
    if (!this.#tool) return variable !== null && this.type(variable);
    const set = this.#sets[this.#active];
    if (set.includes(node)) set.splice(set.indexOf(node), 1);
    else set.push(node);
    this.#changed();
  }

  #include(nodes) {
    if (!this.#tool) return;
    this.#sets[this.#active] = [...new Set([...this.#sets[this.#active], ...nodes])];
    this.#changed();
  }

  #changed(pause = 0) {
    const edit = ++this.#edits;
    if (this.#tool?.repeats && this.#sets.at(-1).length) this.#sets.push([]);
    this.#drawTools();
    this.#drawSets();
    byId("add").disabled = true;
    clearTimeout(this.#timer);
    const { sets, inequality } = this.draft;
    if (!(sets?.flat() ?? inequality.trim()).length) {
      this.highlight([]);
      byId("hint").textContent = "Tap a node to select it, drag to move it.";
      return this.#say("muted", "The cut and its violation will show here.");
    }
    this.#timer = setTimeout(async () => {
      const verdict = await this.propose("check", this.draft);
      if (verdict && edit === this.#edits) this.showVerdict(verdict);
    }, pause);
  }

  #drawTools() {
    const button = (tool) =>
      h(
        "button",
        { "aria-pressed": String(tool === this.#tool), onclick: () => this.#choose(tool) },
        tool?.name ?? "Inequality",
      );
    update(byId("tools"), [...this.question.tools, null].map(button));
    byId("help").textContent =
      this.#tool?.help ?? "Type a linear inequality over the variables' names, with <= or >=.";
    byId("inequality").hidden = Boolean(this.#tool);
  }

  #drawSets() {
    const button = (set, at) => {
      const { sets: roles, repeats } = this.#tool;
      const last = roles.length - 1;
      const role = repeats && at >= last ? `${roles[last]} ${at - last + 1}` : roles[at];
      const members = set.map((node) => this.question.nodes[node].label).join(", ");
      const hint = at === this.#active ? "tap nodes" : "tap here, then nodes";
      const onclick = () => {
        this.#active = at;
        this.#drawSets();
      };
      return h(
        "button",
        { class: `set ${shade(at)}`, "aria-pressed": String(at === this.#active), onclick },
        h("b", {}, role),
        h("span", { class: set.length ? "" : "muted" }, set.length ? members : hint),
      );
    };
    update(byId("sets"), this.#sets.map(button));
    this.graph.select(this.#sets);
  }
}
