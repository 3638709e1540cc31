// Calls to the API: the key, waiting calls, and jobs with progress.

import { button, byId, html } from "./dom.js";

const PATIENCE = 30000;

class Problem extends Error {
  /** @param {{detail: string} & Record<string, any>} document */
  constructor({ detail, code, errors, status, change, isUnreachable = status >= 502 }) {
    super(detail);
    Object.assign(this, { code, errors, status, change, isUnreachable });
  }
}

export const hasKey = () => sessionStorage.getItem("key") !== null;

export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

let asking = null;

function askForKey() {
  asking ??= new Promise((resolve) => {
    const dialog = byId("key-dialog");
    byId("key-error").textContent = hasKey() ? "That key was not accepted." : "";
    byId("key").value = "";
    dialog.onclose = () => {
      const isGiven = byId("key").validity.valid;
      if (isGiven) sessionStorage.setItem("key", byId("key").value.trim());
      asking = null;
      resolve(isGiven);
    };
    dialog.showModal();
  });
  return asking;
}

// Marks each error whose field was sent as null, which is how a form sends an empty control that must be filled.
function markNulls(problem, body) {
  if (typeof body !== "string" || !problem.errors?.length) return problem;
  const request = JSON.parse(body);
  for (const error of problem.errors) {
    const path = error.pointer.split("/").slice(1);
    const names = path.map((part) => part.replaceAll("~1", "/").replaceAll("~0", "~"));
    error.wasNull = names.reduce((holder, name) => holder?.[name], request) === null;
  }
  return problem;
}

export async function send(path, options = {}) {
  for (;;) {
    const key = sessionStorage.getItem("key");
    const headers = key ? { ...options.headers, "X-API-Key": key } : options.headers;
    const response = await fetch(`v1/${path}`, { ...options, headers }).catch((error) => {
      throw error.name === "AbortError"
        ? error
        : new Problem({ detail: "The server cannot be reached.", isUnreachable: true });
    });
    if (response.ok) return response;
    if (response.status === 401 && (key !== sessionStorage.getItem("key") || (await askForKey()))) continue;
    const problem = await response
      .json()
      .catch(() => ({ detail: `The server answers ${response.status}.`, status: response.status }));
    throw new Problem(markNulls(problem, options.body));
  }
}

export const get = async (path) => (await send(path)).json();

export const post = (path, body, signal) => send(path, { method: "POST", body, signal });

// A row that shows a job with a bar and a Cancel button. Starting another job in it cancels the first.
export class JobRow {
  #row;
  #bar = html("progress", { max: 100, "aria-label": "Progress" });
  #message = html("span", { role: "status" });
  /** @type {AbortController | null} */ #control = null;

  constructor(id) {
    this.#row = byId(id);
    this.#row.append(
      this.#bar,
      this.#message,
      button("Cancel", () => this.cancel()),
    );
  }

  cancel() {
    this.#control?.abort();
  }

  // Gives a function that fetches the result in any format.
  async run(operation, body, query = "") {
    this.cancel();
    const control = new AbortController();
    this.#control = control;
    this.#bar.removeAttribute("value");
    this.#message.textContent = "Sending…";
    this.#row.hidden = false;
    try {
      const readiness = await fetch("readyz").then(
        (reply) => reply.json(),
        () => ({}),
      );
      if (readiness.status === "degraded") return (format) => post(`${operation}?f=${format}&${query}`, body);
      // The submission is never aborted: without its reply there would be no job to dismiss.
      const job = await (await post(`${operation}/jobs?${query}`, body)).json();
      await this.#follow(job, control.signal);
      return (format) => send(`jobs/${job.jobID}/results?f=${format}`);
    } finally {
      if (this.#control === control) this.#row.hidden = true;
    }
  }

  async #follow(first, signal) {
    let job = first;
    for (let wait = 50; !signal.aborted && ["accepted", "running"].includes(job.status); wait *= 1.5) {
      if (job.progress) this.#bar.value = job.progress;
      this.#message.textContent = job.status === "running" ? "Working…" : "Waiting for its turn…";
      await pause(Math.min(wait, 500));
      job = await get(`jobs/${job.jobID}`);
    }
    if (signal.aborted) await send(`jobs/${job.jobID}`, { method: "DELETE" }).catch(() => {});
    if (signal.aborted) throw new Problem({ detail: "Cancelled." });
  }

  /**
   * A result at once if the server will give it so, and otherwise by a job.
   * @template {keyof Operations} Name @param {Name} operation @param {Operations[Name][0]} request
   * @returns {Promise<Operations[Name][1]>}
   */
  async answer(operation, request) {
    const body = JSON.stringify(request);
    this.#control = new AbortController();
    const signal = AbortSignal.any([this.#control.signal, AbortSignal.timeout(PATIENCE)]);
    const reply = await post(operation, body, signal).catch(async (problem) => {
      if (problem.code !== "too-expensive") throw problem;
      return (await this.run(operation, body))("json");
    });
    return reply.json();
  }
}

// One call at a time, and always one more after the last request for it: replies then never arrive out of order.
// `work` gets a function that tells whether a later request has come.
export function inTurn(work) {
  let isBusy = false;
  let isWanted = false;
  return async () => {
    isWanted = true;
    if (isBusy) return;
    isBusy = true;
    try {
      while (isWanted) {
        isWanted = false;
        await work(() => isWanted);
      }
    } finally {
      isBusy = false;
    }
  };
}
