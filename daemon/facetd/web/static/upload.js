// Sends chosen or dropped files, one at a time.

import * as api from "./api.js";
import { byId, h, say, update } from "./dom.js";
import { count, size } from "./format.js";
import { refreshSoon } from "./parts.js";

const MOST_NAMED = 3;

let limit = Infinity;
let transfers = [];
let queue = Promise.resolve();

export function offerUpload({ strategies, max_upload }) {
  limit = max_upload;
  say(byId("upload-limit"), `up to ${size(limit)} each`);
  update(byId("strategy"),
    h("option", { value: "" }, "Detect from the file"),
    strategies.map((name) => h("option", { value: name, "data-key": name }, name)));
}

function add(files) {
  const folder = byId("strategy").value;
  transfers = transfers.filter(({ state }) => state === "sending");
  for (const file of files) {
    const transfer = { file, instance: folder ? `${folder}/${file.name}` : file.name };
    transfers.push(transfer);
    enqueue(transfer, false);
  }
  show();
}

function enqueue(transfer, overwrite) {
  Object.assign(transfer, { state: "sending", share: 0 });
  queue = queue.then(() => send(transfer, overwrite));
}

async function send(transfer, overwrite) {
  try {
    if (transfer.file.size > limit) {
      throw new Error(`The file is larger than ${size(limit)}. Copy it to instances/.`);
    }
    await api.upload(transfer.instance, transfer.file, overwrite, (share) => {
      transfer.share = share;
      show();
    });
    transfer.state = "sent";
  } catch (error) {
    Object.assign(transfer, { state: error.status === 409 ? "taken" : "refused", cause: error.message });
  }
  show();
  if (!transfers.some(({ state }) => state === "sending")) refreshSoon();
}

function show() {
  const having = (...states) => transfers.filter(({ state }) => states.includes(state));
  update(byId("uploads"), progress(having("sending")), receipt(having("sent")), having("taken", "refused").map(failure));
}

function progress([first, ...others]) {
  return first && h("li", { class: "row", "data-key": "/progress" },
    h("progress", { value: first.share, "aria-label": "Sent" }),
    h("span", {}, first.instance, others.length > 0 && ` and ${count(others.length)} more`));
}

function receipt(sent) {
  const links = sent.map(({ instance }, k) => [k > 0 && ", ", h("a", { href: api.jobPage(instance) }, instance)]);
  return sent.length > 0 && h("li", { class: "row", "data-key": "/receipt" },
    h("span", { class: "badge good" }, "uploaded"),
    h("span", {}, sent.length > MOST_NAMED ? `${count(sent.length)} files` : links));
}

function failure(transfer) {
  const { instance, state, cause } = transfer;
  const replace = () => {
    enqueue(transfer, true);
    show();
  };
  return h("li", { class: "row" },
    h("span", { class: `badge ${state === "taken" ? "warn" : "bad"}` }, "not uploaded"),
    h("span", {}, `${instance}: ${cause}`),
    state === "taken" && h("button", { onclick: replace, "aria-label": `Replace ${instance}` }, "Replace it"));
}

byId("choose").addEventListener("click", () => byId("files").click());
byId("files").addEventListener("change", ({ target }) => {
  add(Array.from(target.files));
  target.value = ""; // So that the same file can be chosen again.
});

// A drop anywhere counts: the browser would otherwise leave the page to show the file.
for (const kind of ["dragover", "dragleave", "drop"]) {
  addEventListener(kind, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    byId("upload").classList.toggle("target", kind === "dragover");
    if (kind === "drop") {
      location.hash = "#/";
      add(Array.from(event.dataTransfer.files));
    }
  });
}
