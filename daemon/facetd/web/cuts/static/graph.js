import { h } from "../static/dom.js";
import { layOut } from "./layout.js";
import { rounded, shade } from "./marks.js";

const MARGIN = [26, 34];
const RADIUS = 13;
const SNUG_RADIUS = 9;
const TAP_PIXELS = 6;
const REACH_PIXELS = 8; // Beyond a node's rim.
const LABEL_ROOM = 45; // Pixels between nodes, on average, below which labels are left out.

/** Draws a question's graph. `places` are in the graph's own unit, with y pointing up. */
export class Graph {
  selectsAreas = false;
  #nodes = [];
  #edges = [];
  #places = [];
  #view = { scale: 1, x: 0, y: 0 };
  #radius = RADIUS;
  #shape = "";
  #width = 0;

  /** `on.node(node)`, `on.area(nodes)` and `on.variable(variable)` hear of selections. */
  constructor(canvas, on) {
    this.canvas = canvas;
    this.on = on;
    canvas.addEventListener("pointerdown", (event) => this.#press(event));
    canvas.addEventListener("keydown", (event) => {
      if (!event.target.matches(".node") || !["Enter", " "].includes(event.key)) return;
      event.preventDefault();
      on.node(Number(event.target.dataset.node));
    });
    // A phone's height changes while it scrolls, which must not undo the zoom.
    new ResizeObserver(() => canvas.clientWidth !== this.#width && this.#fit()).observe(canvas);
  }

  /** Nodes stay where they were moved for as long as the job has the same ones. */
  show(question) {
    this.question = question;
    this.#edges = question.edges.map((edge) => this.#edge(edge));
    this.#nodes = question.nodes.map((node, index) => this.#node(node, index));
    this.canvas.replaceChildren(
      h("g", {}, ...this.#edges.map((edge) => edge.line)),
      h("g", {}, ...this.#edges.flatMap((edge) => edge.text ?? [])),
      h("g", {}, ...this.#nodes),
    );
    const shape = JSON.stringify(question.nodes.map((node) => node.label));
    if (shape === this.#shape) this.#draw();
    else this.reset();
    this.#shape = shape;
  }

  reset() {
    this.#places = this.question.nodes.map((node) => node.position);
    if (this.#places.includes(null)) this.untangle();
    else this.#fit();
  }

  untangle() {
    this.#places = layOut(this.question.nodes.length, this.question.edges);
    this.#fit();
  }

  zoom(factor) {
    const view = this.#view;
    const [x, y] = [this.canvas.clientWidth / 2, this.canvas.clientHeight / 2];
    this.#view = {
      scale: view.scale * factor,
      x: x + (view.x - x) * factor,
      y: y + (view.y - y) * factor,
    };
    this.#draw();
  }

  /** The first set fills its nodes, and the others ring theirs. */
  select(sets) {
    this.#nodes.forEach((node, index) => {
      const ring = sets.findLastIndex((set) => set.includes(index));
      for (const name of ["chosen", shade(0)]) node.classList.toggle(name, !!sets[0]?.includes(index));
      node.setAttribute("aria-pressed", ring >= 0);
      node.querySelector(".halo").setAttribute("class", ring > 0 ? `halo ${shade(ring)}` : "halo");
      node.querySelector(".halo").toggleAttribute("hidden", ring <= 0);
    });
  }

  highlight(variables) {
    const lit = new Set(variables);
    const { nodes, edges } = this.question;
    this.#nodes.forEach((node, at) => node.classList.toggle("lit", lit.has(nodes[at].variable)));
    this.#edges.forEach(({ line }, at) => line.classList.toggle("lit", lit.has(edges[at].variable)));
  }

  #edge({ ends, variable }) {
    const known = this.question.variables[variable];
    const kind = !known ? "" : known.fractional ? "fractional" : known.value > 0.5 ? "whole" : "zero";
    const title = known ? [h("title", {}, `${known.name} = ${rounded(known.value)}`)] : [];
    const line = h("path", { class: `edge ${kind}`, "data-variable": variable ?? "" }, ...title);
    const text = known?.fractional
      ? h("text", { class: "value", "data-variable": variable }, rounded(known.value, 2))
      : null;
    return { ends, line, text };
  }

  #node({ label, variable }, index) {
    const known = this.question.variables[variable];
    const fits = label.length <= 3;
    const short = label.length > 16 ? `${label.slice(0, 15)}…` : label;
    return h(
      "g",
      { class: "node", "data-node": index, role: "button", tabindex: 0, "aria-label": label },
      h("title", {}, label),
      ...["halo", "disc"].map((part) => h("circle", { class: part })),
      h("text", fits ? { class: "inside" } : { class: "outside", y: RADIUS + 11 }, short),
      ...(known ? [h("text", { class: "value", y: -RADIUS - 10 }, rounded(known.value, 2))] : []),
    );
  }

  #fit() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    this.#width = width;
    if (!this.#places.length || !width) return;
    const [across, up] = this.#spans();
    const room = [(width - 2 * MARGIN[0]) / across.size, (height - 2 * MARGIN[1]) / up.size];
    const scale = across.size || up.size ? Math.min(...room) : 1;
    this.#view = { scale, x: width / 2 - scale * across.middle, y: height / 2 + scale * up.middle };
    this.#draw();
  }

  #spans() {
    return [0, 1].map((axis) => {
      const values = this.#places.map((place) => place[axis]);
      const [least, most] = [Math.min(...values), Math.max(...values)];
      return { size: most - least, middle: (least + most) / 2 };
    });
  }

  #pixel(node) {
    const { scale, x, y } = this.#view;
    return [x + scale * this.#places[node][0], y - scale * this.#places[node][1]];
  }

  #draw() {
    const extent = this.#view.scale * Math.max(...this.#spans().map((span) => span.size));
    const room = extent / Math.sqrt(this.#nodes.length) || Infinity;
    const [crowded, snug] = [room < LABEL_ROOM, room < 2 * LABEL_ROOM];
    const radius = crowded ? Math.max(2.5, room / 9) : snug ? SNUG_RADIUS : RADIUS;
    this.#radius = radius;
    this.canvas.classList.toggle("crowded", crowded);
    this.canvas.classList.toggle("snug", snug);
    this.#nodes.forEach((node, index) => {
      const [halo, disc] = node.querySelectorAll("circle");
      halo.setAttribute("r", radius + 4);
      disc.setAttribute("r", radius);
      this.#drawNode(index);
    });
    this.#edges.forEach((edge) => this.#drawEdge(edge));
  }

  #drawNode(node) {
    this.#nodes[node].setAttribute("transform", `translate(${this.#pixel(node)})`);
  }

  /** An arc bends to its left, so that the one back does not hide it. */
  #drawEdge({ ends, line, text }) {
    const [[x0, y0], [x1, y1]] = ends.map((node) => this.#pixel(node));
    const bend = this.question.directed ? 0.18 : 0;
    const [cx, cy] = [(x0 + x1) / 2 + bend * (y1 - y0), (y0 + y1) / 2 - bend * (x1 - x0)];
    const angle = Math.atan2(cy - y1, cx - x1);
    const from = ([x, y], length, turn = 0) => [
      x + length * Math.cos(angle + turn),
      y + length * Math.sin(angle + turn),
    ];
    const tip = from([x1, y1], bend && this.#radius + 1);
    const barbs = bend ? [0.45, -0.45].map((turn) => `M${tip}L${from(tip, 6, turn)}`) : [];
    line.setAttribute("d", `M${x0},${y0}Q${cx},${cy} ${tip}${barbs.join("")}`);
    const t = bend ? 0.38 : 0.5;
    const along = (start, control, end) => (1 - t) ** 2 * start + 2 * t * (1 - t) * control + t * t * end;
    text?.setAttribute("x", along(x0, cx, x1));
    text?.setAttribute("y", along(y0, cy, y1));
  }

  #press(event) {
    if (!event.isPrimary || event.button) return;
    const box = this.canvas.getBoundingClientRect();
    const at = ({ clientX, clientY }) => [clientX - box.left, clientY - box.top];
    const start = at(event);
    const gesture = this.#gesture(event, start);
    const listening = new AbortController();
    const listen = (kind, act) =>
      this.canvas.addEventListener(kind, (next) => next.isPrimary && act(at(next)), {
        signal: listening.signal,
      });
    let moved = false;
    this.canvas.setPointerCapture(event.pointerId);
    listen("pointermove", ([x, y]) => {
      moved ||= Math.hypot(x - start[0], y - start[1]) > TAP_PIXELS;
      if (moved) gesture.drag(x - start[0], y - start[1]);
    });
    listen("pointerup", () => (moved ? gesture.drop?.() : gesture.tap?.()));
    listen("lostpointercapture", () => {
      listening.abort();
      this.canvas.querySelector(".band")?.remove();
    });
  }

  #gesture(event, start) {
    const away = this.#nodes.map((_, node) => {
      const [x, y] = this.#pixel(node);
      return Math.hypot(x - start[0], y - start[1]);
    });
    const nearest = Math.min(...away);
    if (nearest <= this.#radius + REACH_PIXELS) return this.#moving(away.indexOf(nearest));
    const { variable } = event.target.dataset;
    const tap = () => variable && this.on.variable(Number(variable));
    if (this.selectsAreas || event.shiftKey) return { ...this.#banding(start), tap };
    const { scale, x, y } = this.#view;
    const drag = (dx, dy) => {
      this.#view = { scale, x: x + dx, y: y + dy };
      this.#draw();
    };
    return { drag, tap };
  }

  #moving(node) {
    const [x, y] = this.#places[node];
    const edges = this.#edges.filter(({ ends }) => ends.includes(node));
    const drag = (dx, dy) => {
      this.#places[node] = [x + dx / this.#view.scale, y - dy / this.#view.scale];
      this.#drawNode(node);
      edges.forEach((edge) => this.#drawEdge(edge));
    };
    return { drag, tap: () => this.on.node(node) };
  }

  #banding([x, y]) {
    const band = this.canvas.appendChild(h("path", { class: "band" }));
    let corner = [x, y];
    const drag = (dx, dy) => {
      corner = [x + dx, y + dy];
      band.setAttribute("d", `M${x},${y}h${dx}v${dy}h${-dx}z`);
    };
    const within = ([px, py]) => (px - x) * (px - corner[0]) <= 0 && (py - y) * (py - corner[1]) <= 0;
    const drop = () => this.on.area([...this.#nodes.keys()].filter((n) => within(this.#pixel(n))));
    return { drag, drop };
  }
}
