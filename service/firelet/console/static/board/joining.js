// Fires of the other screens, on their way to the board.

import { isOutside } from "../common/catalogue.js";
import { HOUR, hoursBetween, instant, later } from "../common/clock.js";
import { counted } from "../common/words.js";
import { toEntry } from "../fire/incident.js";
import { looksUp } from "../fire/state.js";
import { freeName, toResource, withNames } from "../setup/units.js";
import { checkNotAhead, corrections, newBoard, nextFireName, presentOf, together, withId } from "./model.js";
import { countIn } from "./plan.js";
import { desk } from "./store.js";

const APART = 48; // hours

/** @param {Board} board */
export const isOfOtherDay = (board, { time }) =>
  Boolean(time) && Math.abs(hoursBetween(presentOf(board), time)) > APART;

/** Opens the board that a fire belongs on. One from another day is an exercise, and gets a board of its own. */
async function openFor({ id, fire }) {
  await desk.open();
  const isLive = fire.time && Math.abs(instant(fire.time) - Date.now()) <= APART * HOUR;
  if (isLive && isOfOtherDay(desk.shared.board, fire)) await desk.open("", { leavesAside: true });
  if (isOfOtherDay(desk.shared.board, fire)) {
    const units = desk.shared.board.units.filter(({ base, trip }) => base || Number.isFinite(trip));
    const exercise = newBoard(fire.time, units.map(toResource));
    await (isLive ? desk.begin() : desk.begin(`exercise-${fire.time.slice(0, 10)}`, exercise)).synchronise();
  }
  const { board, name } = desk.shared;
  if (board.fires.length && isOutside(board.calibration, fire)) {
    throw new Error(`${id || "This fire"} is outside the region of the board ${name}. Start a board for it.`);
  }
  return desk.shared;
}

/** A first fire brings its calibration to the board. @param {Board} board @returns {BoardStep[]} */
const calibrating = (board, calibration) =>
  board.fires.length || typeof board.calibration !== "string"
    ? []
    : corrections({}, { calibration: board.calibration || null }, { calibration: calibration || null });

/** Whether a fire may join: the board has its calibration, or the officer takes the board's. @param {Board} board */
function keepsFigures({ fires, calibration, name }, own) {
  if (!fires.length || JSON.stringify(calibration || "") === JSON.stringify(own || "")) return true;
  const used = calibration
    ? `the calibration ${typeof calibration === "string" ? calibration : calibration.name}`
    : "no calibration";
  return confirm(`The board ${name} uses ${used}, so this fire's figures will change there. Go on?`);
}

export async function addFires(incidents, calibration) {
  const shared = await openFor(incidents[0]);
  const names = shared.board.fires.map(({ id }) => id);
  const add = (incident) => {
    names.push(freeName(incident.id, names));
    return { type: "add", fire: toEntry({ ...incident, id: names.at(-1) }, calibration) };
  };
  const first = calibrating(shared.board, calibration);
  const event = together([...first, ...incidents.map(add)]);
  await shared.make(event, `Add ${counted(incidents.length, "fire")}.`).catch(({ errors: [error] = [], refusal }) => {
    // A file may have a fuel that is not known, which must not keep any fire off the board.
    const { fire, remarks } = incidents[error?.step - first.length] ?? {};
    if (!error?.pointer.endsWith("/fuel_type") || !fire?.fuel_type) return;
    shared.resolve(refusal, false);
    const unknown = `Its fuel '${fire.fuel_type}' is not known, so one is assumed. Correct that.`;
    const without = { fire: { ...fire, fuel_type: null }, remarks: [remarks, unknown].filter(Boolean).join(" ") };
    return addFires(
      incidents.map((one) => (one.fire === fire ? { ...one, ...without } : one)),
      calibration,
    );
  });
}

/** What was only asked of a board's fire becomes its report only if the officer says so. @param {Board} board */
export function checkWhatIf(board, state) {
  const isChanged =
    state.onBoard &&
    joining(board, { ...state, units: [] }).events.some((event) => event.type === "correct" && event.fire);
  if (isChanged && !confirm(`You have changed ${state.onBoard} here. Make that its real report on the board too?`))
    throw new Error("Nothing was done. For the fire as the board has it, press Charts on its card.");
}

/**
 * The events that make the board say what One fire says, with the units of an `order` sent too.
 * @param {Board} board @returns {{id: string, events: BoardStep[]}}
 */
function joining(board, state, order = {}) {
  const old = state.boardName === board.name ? withId(board.fires, state.onBoard) : null;
  const id = state.incident.id.trim() || old?.id || nextFireName(board);
  const incident = {
    ...state.incident,
    id,
    reinforcement:
      state.plannedHelp === state.incident.reinforcement ? state.original?.reinforcement : state.incident.reinforcement,
  };
  const entry = toEntry(incident, state.calibration);
  /** @type {BoardStep[]} */
  const events = old
    ? corrections({ fire: old.id }, toEntry(state.original, state.calibration), entry)
    : [...calibrating(board, state.calibration), { type: "add", fire: entry }];
  if (looksUp(state) && !board.request.lookup) events.unshift({ type: "correct", changes: { lookup: true } });
  const send = (unit, count, more = {}) => count && events.push({ type: "send", unit, fire: id, count, ...more });
  for (const unit of withNames(state.units)) {
    const trip = unit.arrival === null || unit.arrival === undefined ? unit.trip : Math.max(unit.arrival, 0);
    const due =
      unit.isSent && Number.isFinite(unit.arrival) && entry.fire.time
        ? later(entry.fire.time, unit.arrival)
        : undefined;
    if (!withId(board.units, unit.id)) events.push({ type: "add", unit: toResource({ ...unit, trip }) });
    send(unit.id, unit.isSent ? unit.count : countIn(order, unit.id), { due });
    if (due && unit.arrival <= 0) events.push({ type: "arrive", unit: unit.id, time: due });
  }
  for (const unit of board.units) if (!withId(withNames(state.units), unit.id)) send(unit.id, countIn(order, unit.id));
  return { id, events };
}

// Puts the fire of One fire on the board with the units of an `order` sent, and then the events that `more(id)` gives.
export async function putOnBoard(state, words, order, more = (_) => []) {
  const [shown, { seen }] = [desk.shared, state];
  const shared = await openFor(state.incident);
  checkNotAhead(shared.board, state.incident.fire.time, "/fire/time");
  if (!state.onBoard && !keepsFigures(shared.board, state.calibration))
    throw new Error("The fire was not put on the board.");
  for (let isFirst = true; ; isFirst = false) {
    const { id, events } = joining(shared.board, state, order);
    const all = [...events, ...more(id)];
    try {
      if (all.length)
        await shared.make(together(all), `${words} ${id}.`, shared === shown && isFirst ? seen : undefined);
    } catch (problem) {
      // Another screen has just given the same number to a fire of its own.
      if (!(isFirst && problem.status === 409 && !state.onBoard && !state.incident.id.trim())) throw problem;
      shared.resolve(problem.refusal, false);
      continue;
    }
    Object.assign(state, {
      onBoard: id,
      boardName: shared.name,
      original: null,
      units: [],
      ...(Object.keys(order).length && { supposed: {}, coming: state.coming.filter(({ follows }) => follows) }),
      origin: "",
      isShared: false,
    });
    return;
  }
}
