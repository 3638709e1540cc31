// What a plan means for the board as it stands.

import { isAircraft } from "../common/catalogue.js";
import { shown } from "../common/measures.js";
import { inWords, named, rough } from "../common/words.js";
import { isHeld, withId } from "./model.js";

const SAFE = 0.05; // a chance of the next size at stake

/** @param {Plan | null} plan */
export const assignmentOf = (plan, id) => plan?.assignments.find(({ fire }) => fire === id);

export const countIn = (counts, id) => (counts && Object.hasOwn(counts, id) ? counts[id] : 0);

/** What the plan wants that has not been marked as sent. @param {Board} board @param {Plan | null} plan */
export function ordersOf(board, plan) {
  return (plan?.assignments ?? [])
    .filter(({ fire }) => withId(board.fires, fire))
    .flatMap(({ fire, resources, arrivals, later = [] }) =>
      board.units
        .filter(({ id, at }) => countIn(resources, id) && at !== fire)
        .map(({ id, at }) => ({
          unit: id,
          fire,
          from: at,
          count: resources[id],
          arrival: arrivals[id],
          later: withId(later, id),
        })),
    );
}

/** The fires to which a crew goes on, once its own is held, in their order. @param {Plan | null} plan */
export function nextFires(plan, { id }) {
  const legs = (plan?.assignments ?? []).flatMap(({ fire, follow_on: crews = [] }) =>
    crews.filter((crew) => crew.id === id).map((crew) => ({ ...crew, fire })),
  );
  const before = ({ after }, others = legs) => {
    const earlier = others.find(({ fire }) => fire === after);
    return earlier
      ? 1 +
          before(
            earlier,
            others.filter((leg) => leg !== earlier),
          )
      : 0;
  };
  return legs.toSorted((one, other) => before(one) - before(other));
}

/**
 * Whether the plan leaves a fire with nobody on the ground for now, although it is not safe.
 * @param {Board} board @param {Assignment} own
 */
export function isUnattended(board, own) {
  const incident = withId(board.fires, own.fire);
  const isCrew = (unit) => countIn(own.resources, unit.id) && !isAircraft(unit) && !withId(own.later ?? [], unit.id);
  if (!incident || isHeld(incident) || incident.fire.monitor || board.units.some(isCrew)) return false;
  const next = own.escape.find(({ threshold }) => threshold > shown(incident.fire.size, "size"));
  return !incident.resources?.some((resource) => !isAircraft(resource)) && (next?.probability ?? 1) > SAFE;
}

/** @param {Plan} plan @param {Plan} free the plan without the pins */
export function pinCost(plan, free) {
  const more = plan.cost + plan.loss - free.cost - free.loss;
  if (more <= Math.max(free.gap, plan.gap, 1e-9) * (free.cost + free.loss))
    return "The units that you have fixed cost nothing: the best plan without that is as good.";
  const moved = free.assignments.filter(
    ({ resources }, i) => named(resources) !== named(plan.assignments[i].resources),
  );
  const instead = moved.map(({ fire, resources }) => `${fire} would get ${named(resources) || "nothing"}`);
  return `The units that you have fixed add ${rough(more)} to the cost and the expected loss.${moved.length ? ` Otherwise ${inWords(instead)}.` : ""}`;
}
