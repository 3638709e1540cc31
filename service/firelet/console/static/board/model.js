// A board as the screens read it, and the entries that its events carry. The rules of a shift are the server's.

import { canLookUp } from "../common/catalogue.js";
import { HOUR, hoursBetween, instant, now, offsetIn, offsetOf, timeAt, zoneOf } from "../common/clock.js";
import { fieldError } from "../common/fields.js";
import { converted, exactly, inPageMeasures, measures, stored } from "../common/measures.js";
import { soon, when } from "../common/words.js";
import { asIncident, stated } from "../fire/incident.js";
import { setup } from "../setup/region.js";
import { toResource, withNames } from "../setup/units.js";

export const MOST_FIRES = 200;
const DAY = 24 * HOUR;

/** @type {<T extends {id: string}>(list: T[], id: string | null | undefined) => T | undefined} */
export const withId = (list, id) => list.find((entry) => entry.id === id);

export const isHeld = (incident) => incident?.fire.contained === 100;

export function regionOfSetup() {
  const { name, zone, fuels, thresholds, losses } = setup.region;
  return stated({ name, zone, fuels, thresholds, losses: losses.includes(null) ? null : losses });
}

// What is stored at a board's first event. With a `time`, it is an exercise.
export function newBoard(time = null, available = withNames(setup.roster).map(toResource)) {
  const request = stated({ calibration: setup.region.calibration, time, available, lookup: canLookUp() || null });
  const content = { request: { ...request, fires: [], measures: measures() }, region: regionOfSetup() };
  return { ...converted(content, exactly, measures()), exercise: time !== null };
}

/** Gives a settled board in metric measures. @param {Partial<StoredBoard>} reply @returns {Board} */
export function opened({ request: given, region: own, time: saved, ...rest }) {
  const system = given?.measures === "us" ? "us" : "metric";
  const { request, region = {} } = converted({ request: given, region: own }, stored, system);
  const reports = request.fires.flatMap(({ fire }) => fire.time ?? []).sort((one, other) => hoursBetween(other, one));
  const time = request.time ?? (rest.exercise ? reports.at(-1) : null) ?? null;
  const isApart = (moment, days) => Math.abs(instant(time) - moment) > days * DAY;
  const isOld = time !== null && isApart(Date.parse(saved ?? ""), 1) && isApart(Date.now(), 7);
  return {
    name: rest.id,
    revision: rest.revision,
    changes: rest.changes ?? [],
    notes: rest.notes ?? [],
    closed: rest.closed ?? [],
    system,
    request,
    region,
    time,
    exercise: time !== null && (offsetOf(time) === null || (rest.exercise ?? isOld)),
    calibration: request.calibration ?? "",
    fires: request.fires.map((entry) => asIncident({ ...entry, id: `${entry.id}` })),
    units: (request.available ?? []).map(({ arrival, ...unit }) => ({
      count: 1,
      trips: arrival ?? {},
      ...unit,
      id: `${unit.id}`,
    })),
  };
}

/** @param {Board} board */
export function zoneOfBoard({ time, region }) {
  try {
    offsetIn(region.zone ?? setup.region.zone, 0);
    return zoneOf(time, region.zone ?? setup.region.zone);
  } catch {
    return zoneOf(time, setup.region.zone);
  }
}

/** The time at which units would leave. That of an exercise stays as it was set. @param {Board} board */
export function presentOf(board) {
  const real = now(zoneOfBoard(board));
  return board.time && (board.exercise || hoursBetween(real, board.time) > 0) ? board.time : real;
}

/** A report takes the board's clock to its own time, so one that is well ahead is a slip. @param {Board} board */
export function checkNotAhead(board, time, pointer) {
  if (!time || hoursBetween(presentOf(board), time) <= (board.exercise ? 24 : 1)) return;
  const remedy = board.exercise ? "" : " To run ahead of the clock, make the board an exercise under its Settings.";
  const ahead = `${when(time)} is over ${board.exercise ? "a day" : "an hour"} ahead of the board's clock.`;
  throw fieldError(pointer, `${ahead} Check the date.${remedy}`);
}

/** A time, and so many hours after it, by the board's clock. @param {Board} board */
export function timeOnBoard(board, time, hours = 0) {
  if (!time) return soon(time, hours);
  return soon(offsetOf(time) === null ? time : timeAt(instant(time), zoneOfBoard(board)), hours, presentOf(board));
}

/** The request for the plan, in the page's measures. @param {Board} board @returns {DeploymentRequest} */
export function toPlan(board) {
  const hasClock = board.time || board.fires.some(({ fire }) => fire.time);
  return inPageMeasures({ ...board.request, ...(hasClock && { time: presentOf(board) }) });
}

/** The sizes at stake of a new fire: the region's, or else those of the latest fire. @param {Board} board */
export function stakesOn({ region, fires }) {
  const { thresholds = [], losses = [] } =
    [region, fires.at(-1), setup.region].find((one) => one?.thresholds?.length) ?? {};
  return structuredClone({ thresholds, losses });
}

/** @param {Board} board @param {string[]} taken */
export function nextFireName({ fires, closed }, taken = []) {
  const names = [...fires.map(({ id }) => id), ...closed.map(({ fire }) => fire.id), ...taken];
  let number = fires.length + closed.length + 1;
  while (names.includes(`Fire ${number}`)) number += 1;
  return `Fire ${number}`;
}

// The JSON merge patch that makes one entry into another. Only what the officer changed is then sent.
export function difference(before, after) {
  const isRecord = (value) => value && typeof value === "object" && !Array.isArray(value);
  const changed = Object.keys({ ...before, ...after }).filter(
    (name) => JSON.stringify(before[name] ?? null) !== JSON.stringify(after[name] ?? null),
  );
  const change = (name) =>
    isRecord(before[name]) && isRecord(after[name]) ? difference(before[name], after[name]) : (after[name] ?? null);
  return Object.fromEntries(
    changed
      .map((name) => [name, change(name)])
      .filter(([name, patch]) => !(isRecord(before[name]) && isRecord(patch)) || Object.keys(patch).length),
  );
}

/** @param {BoardStep[]} events @returns {BoardEvent} */
export const together = (events) => (events.length === 1 ? events[0] : { type: "batch", events });

/** @param {{fire?: string, unit?: string}} subject @returns {BoardStep[]} */
export function corrections(subject, before, after) {
  const changes = difference(before, after);
  return Object.keys(changes).length ? [{ type: "correct", ...subject, changes }] : [];
}
