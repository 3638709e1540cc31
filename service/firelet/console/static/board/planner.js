// Keeps a board's plan up to date. After the plan come what its new orders save, the cost of the pins, and more on each
// fire that has been reported again.

import { inTurn, JobRow } from "../common/api.js";
import { hint } from "../common/dom.js";
import { measures } from "../common/measures.js";
import { beforeAndAfter, triggerPoints } from "../fire/reports.js";
import { fromBoard, toAttack } from "../fire/state.js";
import { isHeld, toPlan } from "./model.js";
import { ordersOf, pinCost } from "./plan.js";

const STALE = 5 * 60000;

/** @param {Plan} plan */
const lossAtFires = ({ assignments }) => assignments.reduce((sum, { loss }) => sum + loss, 0);

export class Planner {
  #jobs = new JobRow("board-progress");
  #board;
  #asked = "";
  #when = 0;
  #listener;
  /** @type {Plan | null} */ plan = null;
  /** @type {any} */ problem = null;
  saves = 0;
  pins = "";
  more = new Map();
  isBusy = false;

  constructor(listener) {
    this.#listener = listener;
  }

  /**
   * Plans anew if the board has changed, the plan has aged, or the server could not be reached.
   * @param {Board} board @param {boolean} keepsPlan whether the change only carried out a part of the last plan
   */
  follow(board, keepsPlan) {
    const asked = JSON.stringify([board.request, measures()]);
    const isSame = asked === this.#asked;
    const isDue = Math.abs(Date.now() - this.#when) >= STALE || (this.problem?.isUnreachable && !this.isBusy);
    if (isSame && !isDue) return;
    [this.#board, this.#asked, this.#when] = [board, asked, Date.now()];
    Object.assign(this, {
      plan: keepsPlan ? this.plan : null,
      problem: null,
      saves: 0,
      pins: "",
      more: new Map(),
      isBusy: true,
    });
    this.#jobs.cancel();
    this.#refresh();
  }

  retry() {
    this.#asked = "";
    this.follow(this.#board, false);
    this.#listener();
  }

  async #moreOn(board, plan, incident) {
    const ask = (state) => this.#jobs.answer("attack", toAttack(state, board));
    const planned = fromBoard(board, incident, plan);
    const [asItStands, result] = [await ask({ ...fromBoard(board, incident), review: null }), await ask(planned)];
    return [
      beforeAndAfter(incident, asItStands),
      triggerPoints(result, incident.fire, toAttack(planned, board).review),
    ];
  }

  /** @param {Board} board */
  async #work(board, isOutdated) {
    const request = toPlan(board);
    const plan = board.fires.length ? await this.#jobs.answer("deployment", request) : null;
    if (isOutdated()) return;
    this.plan = plan;
    this.#listener();
    if (plan && ordersOf(board, plan).length && board.units.some(({ at }) => at)) {
      const available = request.available?.filter(({ at }) => at).map((unit) => ({ ...unit, pin: unit.at }));
      const asItStands = await this.#jobs.answer("deployment", { ...request, available, expected_starts: null });
      if (isOutdated()) return;
      this.saves = Math.max(lossAtFires(asItStands) - lossAtFires(plan), 0);
    }
    if (plan && board.units.some(({ pin }) => pin)) {
      const available = request.available?.map((unit) => ({ ...unit, pin: null }));
      const free = await this.#jobs.answer("deployment", { ...request, available });
      if (isOutdated()) return;
      this.pins = pinCost(plan, free);
    }
    for (const incident of board.fires.filter((one) => one.fire.earlier.length && !isHeld(one))) {
      const more = await this.#moreOn(board, plan, incident).catch(({ message }) =>
        hint(`No trigger points: ${message}`),
      );
      if (isOutdated()) return;
      this.more.set(incident.id, more);
    }
  }

  #refresh = inTurn(async (isOutdated) => {
    try {
      await this.#work(this.#board, isOutdated);
    } catch (problem) {
      if (!isOutdated()) Object.assign(this, { plan: null, problem });
    }
    if (isOutdated()) return;
    this.isBusy = false;
    this.#listener();
  });
}
