// Calls to the public API: the key, waiting calls, and jobs with progress.

import { byId } from "./dom.js";

export class Problem extends Error {
  constructor({ detail, code, errors }) {
    super(detail);
    Object.assign(this, { code, errors });
  }
}

export const hasKey = () => sessionStorage.getItem("key") !== null;

let asking = null;

function askForKey() {
  asking ??= new Promise((resolve) => {
    const dialog = byId("key-dialog");
    byId("key-error").textContent = hasKey() ? "That key was not accepted." : "";
    byId("key").value = "";
    dialog.addEventListener("close", () => {
      const given = byId("key").validity.valid;
      if (given) sessionStorage.setItem("key", byId("key").value.trim());
      asking = null;
      resolve(given);
    }, { once: true });
    dialog.showModal();
  });
  return asking;
}

export async function send(path, options = {}) {
  for (;;) {
    const key = sessionStorage.getItem("key");
    const response = await fetch(`v1/${path}`, { ...options, headers: key ? { "X-API-Key": key } : {} }).catch((error) => {
      throw error.name === "AbortError" ? error : new Problem({ detail: "The server cannot be reached." });
    });
    if (response.ok) return response;
    if (response.status === 401 && (key !== sessionStorage.getItem("key") || (await askForKey()))) continue;
    throw new Problem(await response.json().catch(() => ({ detail: `The server answers ${response.status}.` })));
  }
}

export const post = (path, body, signal) => send(path, { method: "POST", body, signal });

// Runs one operation as a job, shown in a row with a progress bar and a Cancel button.
// Gives a function that fetches the result in any format. Starting another job in the same row cancels this one.
export async function runJob(row, operation, body, query = "") {
  row.running?.abort();
  const control = (row.running = new AbortController());
  const [bar, message, cancel] = row.children;
  cancel.onclick = () => control.abort();
  bar.removeAttribute("value");
  message.textContent = "Sending…";
  row.hidden = false;
  let job = null;
  try {
    // The submission is never aborted: without its reply there would be no job id to dismiss.
    job = await (await post(`${operation}/jobs?${query}`, body)).json();
    for (let pause = 50; ["accepted", "running"].includes(job.status); pause = Math.min(1.5 * pause, 500)) {
      control.signal.throwIfAborted();
      if (job.progress) bar.value = job.progress;
      message.textContent = job.message;
      await new Promise((resolve) => setTimeout(resolve, pause));
      job = await (await send(`jobs/${job.jobID}`, { signal: control.signal })).json();
    }
    control.signal.throwIfAborted();
    return (format) => send(`jobs/${job.jobID}/results?f=${format}`);
  } catch (error) {
    if (job && control.signal.aborted) await send(`jobs/${job.jobID}`, { method: "DELETE" }).catch(() => {});
    if (!job && error.code === "jobs-unavailable") return (format) => post(`${operation}?f=${format}&${query}`, body);
    throw error;
  } finally {
    if (row.running === control) row.hidden = true;
  }
}
