// What the board's forms have in common.

import { defaults } from "../common/catalogue.js";
import { newIncident } from "../fire/incident.js";
import { stakesOn, together } from "./model.js";

// Gives what sends a form's events. A refusal keeps the form open. After a conflict, which the officer is then shown,
// the same button makes the change over that one.
/** @param {SharedBoard} shared */
export function sender(shared) {
  let seen = shared.board.revision;
  /** @param {BoardStep[]} events */
  return async (events, words) => {
    try {
      if (events.length) await shared.make(together(events), words, seen);
    } catch (problem) {
      if (!problem.change) shared.resolve(problem.refusal, false);
      else
        problem.message = `${problem.refusal.reason} Your change was not made. To make it all the same, press the button again.`;
      seen = problem.change?.revision ?? seen;
      throw problem;
    }
  };
}

/** A new fire is likely to share the fuel and the weather of the latest, unless they are looked up. @param {Board} board */
export function likeLatest(board, fire) {
  const latest = structuredClone(board.fires.at(-1));
  const like = (name) =>
    board.request.lookup && defaults.sources[name] && fire.size === undefined ? undefined : latest;
  const { weather, forecastName } = like("weather") ?? {};
  return newIncident(
    { fuel_type: like("fuel_type")?.fire.fuel_type, ...fire },
    { weather, forecastName, ...stakesOn(board) },
  );
}
