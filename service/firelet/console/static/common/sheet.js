// A screen whose form runs a job, and whose answer is a page to print.

import { advisoryLists, otherNotes } from "./advisories.js";
import { JobRow } from "./api.js";
import { byId, fill, items } from "./dom.js";
import { checkTyping, clearErrors, redrawn, showErrors } from "./fields.js";
import { like } from "./links.js";
import { spoken } from "./terms.js";

const FORMAT = 1;
const STALE = "This answer is for the choices as they were. Run it again to use the new ones.";

// The dangers have a box of their own, above the summary.
const withoutDangers = ({ summary, advisories }) =>
  advisories
    .reduce((rest, { severity, text }) => (severity === "danger" ? rest.replace(text, "") : rest), summary)
    .trim();

export class Sheet {
  #name;
  #parts;
  #jobs;
  #asked = "";

  /**
   * The ids of its nodes start with `name`, under which this browser keeps its `state`, as far as `model` has that.
   * `fields(edit)` gives the form, `request()` what to send, and `draw(result, request, fetchAs)` shows the figures.
   */
  constructor(name, operation, model, parts) {
    [this.#name, this.#parts, this.#jobs] = [name, parts, new JobRow(`${name}-progress`)];
    this.edit = { changed: () => this.#changed(), redraw: () => this.redraw() };
    try {
      this.state = like(model, JSON.parse(localStorage.getItem(name) ?? "null"));
    } catch {
      this.state = like(model, null);
    }
    this.#node("form").onsubmit = () => this.#run(operation);
    this.#node("print").onclick = () => print();
    addEventListener("beforeunload", (event) => this.#node("run").disabled && event.preventDefault());
  }

  #node(part) {
    return byId(`${this.#name}-${part}`);
  }

  // The roster and the region are part of the question too, so the whole request is compared.
  #checkAnswer() {
    try {
      checkTyping(this.#node("form"));
      fill(`${this.#name}-stale`, this.#question(this.#parts.request()) !== this.#asked && STALE);
    } catch {
      fill(`${this.#name}-stale`, STALE);
    }
  }

  // A file stands for itself by its length and its end.
  #question(request) {
    return JSON.stringify({
      ...request,
      records: request.records && [request.records.length, request.records.slice(-200)],
    });
  }

  #changed() {
    localStorage.setItem(this.#name, JSON.stringify({ format: FORMAT, ...this.state }));
    this.#checkAnswer();
  }

  redraw() {
    redrawn(this.#node("form"), () => fill(`${this.#name}-fields`, this.#parts.fields(this.edit)));
    this.#changed();
  }

  refuse(problem) {
    showErrors(this.#node("form"), this.#node("error"), problem);
    this.#node("form").querySelector("[aria-invalid]")?.focus();
  }

  async #run(operation) {
    clearErrors(this.#node("form"), this.#node("error"));
    if (this.#node("run").disabled) return;
    this.#node("run").disabled = true;
    try {
      checkTyping(this.#node("form"));
      const request = this.#parts.request();
      const fetchAs = await this.#jobs.run(operation, JSON.stringify(request));
      const result = await (await fetchAs("json")).json();
      this.#node("result").hidden = false;
      const [dangers, cautions] = advisoryLists(result.advisories, null);
      fill(`${this.#name}-dangers`, dangers);
      fill(`${this.#name}-warnings`, cautions);
      fill(`${this.#name}-summary`, spoken(withoutDangers(result)));
      fill(`${this.#name}-notes`, items(otherNotes(result)));
      this.#asked = this.#question(request);
      this.#checkAnswer();
      await this.#parts.draw(result, request, fetchAs);
      this.#node("result").focus();
    } catch (problem) {
      this.refuse(problem);
    }
    this.#node("run").disabled = false;
  }
}
