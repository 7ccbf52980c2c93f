// Calls to the JSON API, and the addresses of pages and files.

const ROOT = "api/v1";
const PATIENCE_MS = 20_000;

class Refusal extends Error {
  constructor(status, detail) {
    super(detail ?? `The daemon answered with the status ${status}.`);
    this.status = status;
  }
}

export const causeOf = (error) => (error instanceof Refusal ? error.message : "The daemon does not answer.");

const escaped = (name) => name.split("/").map(encodeURIComponent).join("/");

export const jobPage = (instance) => `#/jobs/${escaped(instance)}`;
export const cutsPage = (instance) => `cuts/?${new URLSearchParams({ instance })}`;
export const resultFile = (instance, file) => `${ROOT}/results/${escaped(`${instance}/${file}`)}`;
export const runFile = (run, file) => `${ROOT}/runs/${escaped(`${run}/${file}`)}`;

export const getStatus = () => call("status");
export const getJobs = (query) => call(`jobs?${new URLSearchParams(query)}`);
export const getJob = (instance) => call(`jobs/${escaped(instance)}`);
export const getQuestions = () => call("questions");
export const getQuestion = (instance) => call(`questions/${escaped(instance)}`);

export const propose = (instance, proposal) => post(`questions/${escaped(instance)}`, proposal);
export const choose = (instance, strategy) => post("choose", { instance, strategy });

/** `action` is "cancel" or "retry". */
export const request = (action, selection) => post(action, selection);

/** Not by fetch, which does not report how much has been sent. */
export function upload(instance, file, overwrite, onProgress) {
  return new Promise((resolve, reject) => {
    const sending = new XMLHttpRequest();
    sending.open("PUT", `${ROOT}/instances/${escaped(instance)}?overwrite=${overwrite}`);
    sending.responseType = "json";
    sending.upload.onprogress = (event) => onProgress(event.loaded / event.total);
    sending.onerror = () => reject(new Error("It could not be read, or the daemon did not answer."));
    sending.onload = () => {
      if (sending.status === 201) resolve();
      else reject(new Refusal(sending.status, sending.response?.detail));
    };
    sending.send(file);
  });
}

function post(path, body) {
  const headers = { "Content-Type": "application/json" };
  return call(path, { method: "POST", headers, body: JSON.stringify(body) });
}

async function call(path, options) {
  // fetch refuses an address that has a password in it, as the page's own may.
  const address = new URL(`../${ROOT}/${path}`, location.origin + new URL(import.meta.url).pathname);
  const response = await fetch(address, { ...options, signal: AbortSignal.timeout(PATIENCE_MS) });
  if (response.ok) return response.json();
  const body = await response.json().catch(() => null);
  throw new Refusal(response.status, body?.detail);
}
