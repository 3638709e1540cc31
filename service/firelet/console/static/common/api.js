// Calls to the API: the key, waiting calls, and jobs with progress.

import { button, byId, html } from "./dom.js";
import { errorInWords, forPeople } from "./terms.js";

const PATIENCE = 30000;

// A refusal, with its texts in the words of the forms.
class Problem extends Error {
  /** @param {{detail: string} & Record<string, any>} document */
  constructor({ detail, remedy, code, errors = [], status, change, isUnreachable = status >= 502 }) {
    const worded = errors.map((error) => ({
      ...error,
      detail: forPeople(error.detail, error.remedy),
      complaint: error.subject && forPeople(error.detail.slice(error.subject.length), error.remedy),
    }));
    const isUnknown = code === "not-found" && remedy;
    super(
      worded.length
        ? errorInWords(worded[0])
        : isUnknown
          ? "The server has none of that name."
          : forPeople(detail, remedy),
    );
    Object.assign(this, { code, errors: worded, status, change, isUnreachable });
  }
}

export const hasKey = () => sessionStorage.getItem("key") !== null;

export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

let asking = null;
let isDeclined = false;

// Gives whether a key was entered. After a refusal, only `isWanted` asks again.
export function askForKey(isWanted = false) {
  if (isDeclined && !isWanted) return Promise.resolve(false);
  asking ??= new Promise((resolve) => {
    const dialog = byId("key-dialog");
    byId("key-error").textContent = hasKey() && !isWanted ? "That key was not accepted." : "";
    byId("key").value = "";
    byId("key-change").hidden = false;
    dialog.returnValue = "";
    dialog.onclose = () => {
      const isGiven = dialog.returnValue === "use";
      if (isGiven) sessionStorage.setItem("key", byId("key").value.trim());
      [asking, isDeclined] = [null, !isGiven];
      resolve(isGiven);
    };
    dialog.showModal();
  });
  return asking;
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
    const { status } = response;
    if (status === 401)
      throw new Problem({ detail: "This server needs a key. Press Key at the top of the page.", status });
    const failure = { detail: `The server cannot answer now (error ${status}).`, status };
    throw new Problem({ ...failure, ...(await response.json().catch(() => ({}))) });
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
      this.#message.textContent = job.isLost
        ? "The server cannot be reached. Firelet keeps trying."
        : job.status === "running"
          ? `Working… ${job.progress ? `${job.progress}%` : ""}`
          : "Waiting for its turn…";
      await pause(Math.min(wait, 500));
      // The job goes on while the network is away.
      job = await get(`jobs/${job.jobID}`).catch((problem) =>
        problem.isUnreachable ? { ...job, isLost: true } : Promise.reject(problem),
      );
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
