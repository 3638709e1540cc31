// A board on the server, and this tab's events for it.
// An event waits in the outbox until the server has answered. It keeps its id, so a lost reply does no harm. The outbox
// and the refusals outlast a reload.

import { get, inTurn, send } from "../common/api.js";
import { now } from "../common/clock.js";
import { converted, exactly } from "../common/measures.js";
import { spoken } from "../common/terms.js";
import { setup } from "../setup/region.js";
import { newBoard, opened, presentOf } from "./model.js";

const PATIENCE = 8000;

export const pathOf = (name) => `boards/${encodeURIComponent(name)}`;

const newId = () => Array.from(crypto.getRandomValues(new Uint32Array(3)), (part) => part.toString(36)).join("");

const isPassing = ({ status = 503 }) => status >= 500 || [401, 408, 429].includes(status);

// An error of a batch's step points into that step, and tells which it was.
function ofSteps(problem) {
  for (const error of problem.errors ?? []) {
    const [, list, step, ...rest] = error.pointer.split("/");
    Object.assign(error, list === "events" ? { step: Number(step), pointer: `/${rest.join("/")}` } : { step: 0 });
  }
  return problem;
}

export class SharedBoard {
  #content;
  #etag = null;
  #answers = new Map();
  /** @type {Board} */ board;
  /** @type {{event: BoardEvent, words: string}[]} */ outbox = [];
  /** @type {{event: BoardEvent, words: string, reason: string, over?: number}[]} */ refused = [];
  /** @type {string | null} the id of this tab's latest event */ done = null;
  trouble = "";
  removed = null; // what the board held when another screen removed it

  // `content` is stored at the first event, unless the name is taken by then. `listener` is told of every change.
  constructor(name, content, listener) {
    Object.assign(this, JSON.parse(sessionStorage.getItem(`events ${name}`) ?? "{}"));
    this.name = name;
    this.listener = listener;
    this.#content = content;
    this.board = opened({ ...(content ?? newBoard()), id: name });
  }

  get isStored() {
    return this.#etag !== null;
  }

  #tell() {
    const { outbox, refused } = this;
    try {
      sessionStorage.setItem(`events ${this.name}`, JSON.stringify({ outbox, refused }));
    } catch {
      // A forecast file is too large to keep. The page then warns before it is left.
    }
    this.listener(this);
  }

  // A board that is not stored yet has the roster as it is now.
  renew() {
    if (!this.isStored && !this.#content) this.board = opened({ ...newBoard(), id: this.name });
  }

  async #call(path, options = {}) {
    const signal = AbortSignal.timeout(PATIENCE);
    const reply = await (await send(`${path}?settled=true`, { cache: "no-cache", signal, ...options })).json();
    if (reply.etag === this.#etag) return;
    [this.#etag, this.board, this.#content, this.removed] = [reply.etag, opened(reply), reply, null];
  }

  fetch() {
    return this.#call(pathOf(this.name));
  }

  // Two screens that begin a board of one name at once both end on it.
  async store(content = this.#content ?? newBoard()) {
    const { request, region, exercise, metadata } = content;
    const body = JSON.stringify({ request, region, exercise, metadata, note: "Started the board." });
    const options = { method: "PUT", body, headers: { "If-None-Match": "*" }, signal: AbortSignal.timeout(PATIENCE) };
    await send(pathOf(this.name), options).catch((problem) => problem.status === 412 || Promise.reject(problem));
    await this.fetch();
    this.#tell();
  }

  /**
   * Sends an event whose figures are metric. It fails with the server's refusal, and ends early if there is no answer.
   * @param {BoardEvent} event @param {string} words what the officer did @param {number | undefined} seen
   * @returns {Promise<void>}
   */
  make(event, words, seen = this.board.revision) {
    // A correction may be of the very report that has taken the board ahead of the clock.
    const time = presentOf(
      event.type === "correct" && !this.board.exercise ? { ...this.board, time: null } : this.board,
    );
    const whole = { time, ...converted(event, exactly, this.board.system), seen };
    return this.#enqueue(whole, words);
  }

  #enqueue(event, words) {
    const id = newId();
    this.outbox.push({ event: { ...event, id }, words });
    this.refused = this.refused.filter((other) => other.words !== words);
    const answer = new Promise((resolve, reject) => this.#answers.set(id, { resolve, reject }));
    this.#tell();
    this.synchronise();
    return answer;
  }

  // A refused event is made again only over the very change that the officer was told of.
  resolve(refusal, isWanted) {
    this.refused = this.refused.filter((other) => other !== refusal);
    if (isWanted) this.#enqueue({ ...refusal.event, seen: refusal.over }, refusal.words).catch(() => {});
    else this.#tell();
  }

  async #deliver({ event, words }) {
    const id = event.id ?? "";
    try {
      if (!this.isStored) await this.store();
      await this.#call(`${pathOf(this.name)}/events`, { method: "POST", body: JSON.stringify(event) });
      this.done = id;
      this.#answers.get(id)?.resolve();
    } catch (problem) {
      if (isPassing(problem)) throw problem;
      const { message, change } = ofSteps(problem);
      const reason = change
        ? `The same thing has been changed since: ${change.note ?? "The whole board was saved."}`
        : spoken(message);
      problem.refusal = { event, words, reason, over: event.type === "undo" ? undefined : problem.change?.revision };
      this.refused.push(problem.refusal);
      await this.fetch().catch(() => {});
      this.#answers.get(id)?.reject(problem);
    }
    this.#answers.delete(id);
    this.outbox.shift();
    this.#tell();
  }

  synchronise = inTurn(async () => {
    const [etag, trouble] = [this.#etag, this.trouble];
    try {
      while (this.outbox.length) await this.#deliver(this.outbox[0]);
      await this.fetch();
      this.trouble = "";
    } catch (problem) {
      this.trouble = problem.status === 404 ? "" : problem.message;
      if (problem.status === 404 && this.isStored) {
        [this.removed, this.#content, this.#etag, this.done] = [this.#content, null, null, null];
        this.renew();
      }
      for (const { resolve } of this.#answers.values()) resolve();
    }
    if (etag !== this.#etag || trouble !== this.trouble) this.#tell();
  });
}

/** @returns {Promise<Api["BoardSummary"][]>} */
export const listBoards = () =>
  get("boards").then(
    ({ boards }) => boards.toSorted((one, other) => other.time.localeCompare(one.time)),
    () => [],
  );

// A board that was made for a link or for a fire of another day is never opened unasked.
const isAside = (name) => /^(exercise|link)-/.test(name);

// The board that this tab has open, which all its screens share.
export const desk = {
  /** @type {SharedBoard} */ shared: /** @type {any} */ (null),
  listeners: /** @type {(() => void)[]} */ ([]),

  /** @param {Partial<StoredBoard> | null} content */
  begin(name = now(setup.region.zone).slice(0, 10), content = null) {
    this.shared = new SharedBoard(name, content, (changed) => {
      if (changed !== this.shared) return;
      if (changed.isStored && !isAside(name)) localStorage.setItem("board", changed.name);
      for (const listener of this.listeners) listener();
    });
    return this.shared;
  },

  // Without a name: the board that is open, the one that this browser had, or else the one that was saved last.
  async open(name = "", { leavesAside = false } = {}) {
    if (leavesAside && isAside(this.shared.name) && !this.shared.outbox.length) this.begin();
    if (this.shared && (name ? name === this.shared.name : this.shared.isStored || this.shared.outbox.length)) return;
    const names = name ? [name] : (await listBoards()).map(({ id }) => id).filter((id) => !isAside(id));
    const wanted = names.find((id) => id === localStorage.getItem("board")) ?? names[0];
    if (!wanted && this.shared) return this.shared.renew();
    const before = this.shared;
    try {
      await this.begin(wanted).synchronise();
      if (name && !this.shared.isStored)
        throw new Error(`The board ${name} cannot be opened. ${this.shared.trouble || "There is none of that name."}`);
    } catch (problem) {
      this.shared = before ?? this.begin();
      throw problem;
    }
  },
};
