// One fire as the officer states it, and the `attack` request that it stands for.
// It is an incident with its question. Its units are the board's, and any `units` of its own for "what if". One of
// those has `isSent`, and if it came by a link may have a fixed `arrival`.

import { presentOf, stakesOn, withId } from "../board/model.js";
import { assignmentOf, countIn, ordersOf } from "../board/plan.js";
import { canLookUp, GENERAL, hasTimes, isOutside } from "../common/catalogue.js";
import { HOUR, hoursBetween, hoursFrom, instant, inZone, later, now, timeAt, wall, wallText } from "../common/clock.js";
import { inPageMeasures } from "../common/measures.js";
import { hasPlace } from "../common/place.js";
import { setup, usualStakes } from "../setup/region.js";
import { MOST_UNITS, newUnit, toResource, withNames } from "../setup/units.js";
import { asIncident, checkForecast, hasWeather, newIncident, stated, toRequest } from "./incident.js";

const LIVE = 48; // hours for which a report is of the present, so that units leave now and not then
const HOURS_SHOWN = [1, 2, 4, 8, 12, 24, 48];
const HORIZON = 72;
const QUESTION = {
  origin: "", // what the screen that it came from said of it
  isShared: false, // whether it came by a link, so that no region of this browser bears on it
  region: null, // this browser's, as it was when the fire began
  lookup: false,
  calibration: GENERAL,
  allowsOutside: false, // whether the calibration is wanted even away from its region
  otherwise: "nobody", // or "usual": who works on the fire while no unit is sent
  heldClock: "10:00",
  heldDay: "1",
  review: 1,
  usesBoard: false,
  onBoard: null, // the fire's id on the board `boardName`, with the fire as it was there in `original`
  without: [], // the ids of the board's units that are left out
  supposed: {}, // how many of each are taken to be sent, although they are not
  coming: [], // the units that the board's plan brings from other fires: each with its `id`, `count`, `arrival` and `follows`
  leaving: [], // the ids of those here that it moves away
};

export function asFire({ incident, units, ...question }) {
  if (units.length > MOST_UNITS || incident.thresholds?.length > 20 || incident.fire.earlier?.length > 50) {
    throw new RangeError("The fire has too many parts.");
  }
  return {
    ...structuredClone(QUESTION),
    ...question,
    incident: asIncident(incident),
    units: units.map((unit) => ({ ...unit, ...newUnit({ kind: "", ...unit, count: unit.count ?? NaN }) })),
  };
}

/** @param {Board} board */
export const usualTimeOn = (board) => (board.exercise ? board.time : now(setup.region.zone));

/** A browser that has no region of its own takes the board's. @param {Board} board */
export function newFire(board, incident = newIncident({ time: usualTimeOn(board) }), more = {}) {
  const isOwn = Boolean(setup.region.name) || !board.revision;
  return asFire({
    incident: incident.thresholds.length ? incident : { ...incident, ...stakesOn(board) },
    usualTime: incident.fire.time, // It tells a time that was typed from the one that the form began with.
    region: structuredClone(setup.region),
    lookup: canLookUp(),
    units: [],
    usesBoard: true,
    calibration: isOwn ? setup.region.calibration : board.calibration,
    otherwise: board.units.length ? "nobody" : "usual",
    ...more,
  });
}

const stakesOf = ({ thresholds, losses }) => JSON.stringify([thresholds, losses]);

export const isOfThisRegion = ({ region }) => JSON.stringify(region) === JSON.stringify(setup.region);

/** Gives a fire what it took from an earlier region anew. A time that was typed keeps its reading, and any other its moment. */
export function adoptRegion(state) {
  const [{ incident, region: old }, { calibration, zone }] = [state, setup.region];
  const { fire } = incident;
  if (!old || state.calibration === old.calibration) state.calibration = calibration;
  if (!incident.thresholds.length || (old && stakesOf(incident) === stakesOf(old)))
    Object.assign(incident, usualStakes());
  if (fire.time && old && old.zone !== zone) {
    const isTyped = fire.time !== state.usualTime;
    fire.time = isTyped ? inZone(fire.time, zone) : timeAt(instant(fire.time), zone);
    state.usualTime = isTyped ? state.usualTime : fire.time;
  }
  state.region = structuredClone(setup.region);
}

export const looksUp = ({ lookup, incident }) => lookup && hasPlace(incident.fire);

/** A fire of the board. With a plan, that plan's orders are supposed. @param {Board} board @param {Plan | null} plan */
export function fromBoard(board, incident, plan = null) {
  const own = assignmentOf(plan, incident.id);
  const plannedHelp = incident.reinforcement ?? own?.reinforcement;
  const isElsewhere = ({ id }) => own && !countIn(own.resources, id) && !countIn(plan?.unassigned, id);
  const moves = ordersOf(board, plan).filter(({ from }) => from);
  return asFire({
    incident: { ...structuredClone(incident), reinforcement: plannedHelp },
    original: incident,
    plannedHelp,
    units: [],
    usesBoard: true,
    onBoard: incident.id,
    boardName: board.name,
    calibration: board.calibration,
    scatter: board.request.scatter,
    lookup: Boolean(board.request.lookup),
    allowsOutside: true,
    supposed: own?.resources ?? {},
    coming: [
      ...moves
        .filter(({ fire }) => fire === incident.id)
        .map(({ unit, count, arrival }) => ({ id: unit, count, arrival })),
      ...(own?.follow_on ?? []).map(({ id, arrival }) => ({ id, count: 1, arrival, follows: true })),
    ],
    leaving: moves.filter(({ from }) => from === incident.id).map(({ unit }) => unit),
    without: board.units.filter(isElsewhere).map(({ id }) => id),
  });
}

export const exampleFire = () =>
  asFire({
    origin: "This is an example in Alberta. Press New fire for one of your own.",
    calibration: "alberta-attack",
    incident: {
      id: "Example",
      fire: { size: 1.5, time: "2026-05-18T13:10-06:00", fuel_type: "C2", latitude: 55.6, longitude: -114.9 },
      weather: { temperature: 22, relative_humidity: 35, wind_speed: 12 },
      thresholds: [10, 200],
      losses: [200000, 2000000],
    },
    units: [
      { id: "Helitack", kind: "helitack", count: 1, trip: 0.5, isSent: true },
      { id: "Helicopter", kind: "helicopter", count: 1, trip: 0.5, isSent: true },
      { id: "Tanker", kind: "air-tanker", count: 1, trip: 1, cost: 12000 },
    ],
  });

/** Whether a new fire lies outside the board's region, and so has none of its units. @param {any} state @param {Board} board */
export const isOffBoard = ({ onBoard, incident }, board) =>
  !onBoard && board.fires.length > 0 && Boolean(isOutside(board.calibration, incident.fire));

/** The board's units as they bear on this fire. @param {any} state @param {Board} board */
export function countedUnits({ usesBoard, onBoard, incident, supposed, without, coming, units: own }, board) {
  const isCounted = usesBoard && !isOffBoard({ onBoard, incident }, board);
  const units = isCounted ? board.units.filter(({ id }) => !withId(withNames(own), id)) : [];
  /** @param {BoardUnit} unit */
  const hasWay = ({ base, trip, trips }) => base || Number.isFinite(trip) || (trips && Object.hasOwn(trips, onBoard));
  const free = units.filter((unit) => !unit.at && unit.count && hasWay(unit));
  const asked = (unit) => ({
    unit,
    supposed: Math.min(countIn(supposed, unit.id), unit.count),
    isLeftOut: without.includes(unit.id),
  });
  const here = units.filter(({ at }) => at && at === onBoard);
  const others = units.filter((unit) => !here.includes(unit));
  const planned = coming.flatMap((one) => others.filter(({ id }) => id === one.id).map((unit) => ({ ...one, unit })));
  const away = others.filter((unit) => !free.includes(unit) && !withId(planned, unit.id));
  return { here, free: free.map(asked), planned, away };
}

/** How many of each unit count as sent now, although they are not. @param {any} state @param {Board} board */
export function unsent(state, board) {
  const { free, planned } = countedUnits(state, board);
  return Object.fromEntries([
    ...free.filter(({ supposed }) => supposed).map(({ unit, supposed }) => [unit.id, supposed]),
    ...planned.filter(({ follows }) => !follows).map(({ id, count }) => [id, count]),
  ]);
}

/** When units would leave, if that is after the report. @param {any} state @param {Board} board */
function leavingTime({ usesBoard, onBoard, incident: { fire } }, board) {
  const age = usesBoard && fire.time ? hoursBetween(fire.time, presentOf(board)) : 0;
  return age > 0 && (age < LIVE || onBoard) ? later(fire.time, age) : null;
}

/** A unit of the board whose arrival is known. @param {BoardUnit} unit */
const withoutTravel = ({ at, journey, pin, trips, move_cost: _, base, speed, getaway, trip, ...rest }) => rest;

/** The committed resources and the available ones, with the fire's own first. @param {Board} board */
function toResources(state, board) {
  const [resources, available] = /** @type {any[][]} */ ([[], []]);
  /** @type {(unit: Record<string, any>, isSent: boolean) => unknown} */
  const add = ({ cost, ...resource }, isSent) =>
    isSent ? resources.push(resource) : available.push({ ...resource, cost });
  // A count that is empty is sent as it is, so as to be refused and never taken for 1. So is a unit with no travel.
  for (const unit of withNames(state.units)) {
    const { base, speed, getaway, trip, ...rest } = { ...toResource(unit), count: unit.count };
    const isFixed = Number.isFinite(unit.arrival) || !(base || state.usesBoard) || (!base && trip === undefined);
    add(
      { ...rest, ...(isFixed ? { arrival: unit.arrival ?? trip ?? null } : { base, speed, getaway, trip }) },
      unit.isSent,
    );
  }
  const { here, free, planned } = countedUnits(state, board);
  const start = state.incident.fire.time ?? board.time;
  for (const unit of here) {
    const [{ journey }, rest] = [unit, withoutTravel(unit)];
    const arrival = journey?.arrived ?? journey?.due;
    const until = state.leaving.includes(rest.id) ? presentOf(board) : journey?.until;
    const duration = until ? Math.max(hoursBetween(arrival, until), 0) : rest.duration;
    add({ ...rest, duration, arrival: hoursFrom(start, arrival) }, true);
  }
  // A crew that follows has no sure hour. The board's plan allows for that, and one fire's question cannot.
  for (const { unit, count, arrival } of planned.filter(({ follows }) => !follows))
    add({ ...withoutTravel(unit), count, arrival }, true);
  for (const { unit, supposed, isLeftOut } of free) {
    const { at, pin, trips, base, speed, getaway, trip, ...rest } = unit;
    const travel =
      trips && Object.hasOwn(trips, state.onBoard) ? { trip: trips[state.onBoard] } : { base, speed, getaway, trip };
    if (supposed) add({ ...rest, ...travel, count: supposed }, true);
    if (!isLeftOut && !withId(planned, unit.id) && supposed < unit.count)
      add({ ...rest, ...travel, count: unit.count - supposed }, false);
  }
  return { resources: [...resources, ...(state.incident.resources ?? [])], available };
}

export function pointerOf({ units }, unit) {
  const alike = units.filter((other) => Boolean(other.isSent) === Boolean(unit.isSent));
  return `/${unit.isSent ? "resources" : "available"}/${alike.indexOf(unit)}`;
}

function toTimes({ incident: { fire }, heldClock, heldDay }) {
  if (!fire.time || !heldClock) return {};
  const held = wall(`${fire.time.slice(0, 10)}T${heldClock}`) + 24 * HOUR * Number(heldDay);
  const hours = (held - wall(fire.time)) / HOUR;
  const times = [...HOURS_SHOWN.filter((early) => early < 0.9 * hours), wallText(held)];
  return { times, horizon: hours > HORIZON ? hours : null };
}

// A calibration without containment times answers alone only if nothing was stated that it would have to ignore.
function isSizesOnly({ incident, calibration, otherwise }, hasUnits) {
  const isBare = !hasUnits && !incident.fire.fuel_type && !hasWeather(incident) && !incident.fire.spread_rate;
  return isBare && otherwise === "usual" && Boolean(calibration) && !hasTimes(calibration);
}

/** @param {Board} board @returns {AttackRequest} */
export function toAttack(state, board) {
  checkForecast(state.incident);
  const { id, ...incident } = toRequest(state.incident, state.calibration);
  const { resources, available } = toResources(state, board);
  const isUsual = !resources.length && state.otherwise === "usual" && Boolean(state.calibration);
  const hasOnlySizes = !looksUp(state) && isSizesOnly(state, resources.length + available.length > 0);
  const time = leavingTime(state, board);
  const review = state.review && state.review + (time ? hoursBetween(incident.fire.time, time) : 0);
  return inPageMeasures({
    ...stated({
      calibration: state.calibration,
      scatter: state.scatter,
      lookup: looksUp(state) || null,
      time,
      review: hasOnlySizes ? null : review,
      ...toTimes(state),
    }),
    ...incident,
    resources: isUsual ? undefined : resources,
    available: hasOnlySizes ? undefined : available,
  });
}

/** The same question for a browser that may not have the board. @param {Attack} result */
export function standalone(state, board, result) {
  const { resources, available } = toResources(state, board);
  const fixed = (unit, isSent) => {
    const { arrival } = result.resources.find((one) => one.id === unit.id && one.is_committed === isSent) ?? {};
    return { ...unit, base: undefined, speed: undefined, getaway: undefined, isSent, arrival };
  };
  const units = [...resources.map((unit) => fixed(unit, true)), ...available.map((unit) => fixed(unit, false))];
  const { original, plannedHelp, onBoard, boardName, supposed, without, coming, leaving, incident, ...question } =
    state;
  return asFire({
    ...question,
    usesBoard: false,
    isShared: true,
    incident: { ...incident, resources: undefined },
    units,
    review: toAttack(state, board).review,
  });
}
