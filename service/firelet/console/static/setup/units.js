// A unit: what it is, what it costs and how it travels. The roster, one fire and the board all use this form of it.

import { catalogue, defaults, flies, kindName } from "../common/catalogue.js";
import { fieldError, fieldsOf, wide } from "../common/fields.js";
import { like } from "../common/links.js";
import { hasPlace } from "../common/place.js";
import { stated } from "../common/words.js";
import { placeField } from "../map/picker.js";

export const MOST_UNITS = 200;
// `getaway` and `trip` are in hours. The trip is the usual one, which counts where a place is missing.
export const UNIT = {
  id: "",
  kind: "",
  count: null,
  cost: null,
  duration: null,
  night: (given) => given === true || null,
  base: { latitude: null, longitude: null },
  station: "", // the name of its base
  speed: null,
  getaway: null,
  trip: null,
};
export const RULES = [
  ["best-value", "The units that save most"],
  ["nearest", "The nearest free crew alone"],
];
export const USUAL_FIGURES =
  "A figure in grey is Firelet's round guess for that kind, and counts until you type your own.";

export function usualFor({ kind }) {
  const { cost, speed } = defaults.kinds[Object.hasOwn(defaults.kinds, kind) ? kind : "other"];
  return { cost, speed, getaway: defaults.getaway_minutes / 60 };
}

export const costOf = (unit) => unit.cost ?? usualFor(unit).cost;

export function freeName(name, taken) {
  let free = name;
  for (let number = 2; taken.includes(free); number += 1) free = `${name} ${number}`;
  return free;
}

// A unit that has no call sign is named for its kind.
export function unitNames(units) {
  const names = units.map(({ id }) => id.trim());
  units.forEach(({ kind }, index) => {
    names[index] ||= freeName(kindName(kind), names);
  });
  return names;
}

export const newUnit = (more) => like(UNIT, { kind: catalogue.kinds[0]?.[0], count: 1, ...more });

export const withNames = (units) => unitNames(units).map((id, index) => ({ ...structuredClone(units[index]), id }));

/** The unit as a board and a request have it. @returns {Api["Unit"]} */
export function toResource(unit) {
  const { id, kind, count, duration, night, trip, base, production, intensity_limit: limit } = unit;
  const { speed, getaway } = usualFor(unit);
  const travel = hasPlace(base) && { base, speed: unit.speed ?? speed, getaway: unit.getaway ?? getaway };
  return {
    id,
    ...stated({
      kind,
      count,
      cost: costOf(unit),
      duration,
      night,
      production,
      intensity_limit: limit,
      trip,
      ...travel,
    }),
  };
}

// A board's unit for a form. A figure that is the guess for its kind stays a guess.
export function fromResource(resource) {
  const unit = { ...resource, ...newUnit({ kind: "", cost: 0, getaway: resource.base ? 0 : null, ...resource }) };
  for (const [name, usual] of Object.entries(usualFor(unit)))
    if (Math.abs(unit[name] - usual) < 1e-6) unit[name] = null;
  return unit;
}

export function checkUnit(unit, at) {
  const refuse = (name, detail) => {
    throw fieldError(`${at}/${name}`, detail);
  };
  if (!Number.isInteger(unit.count) || unit.count < 0 || unit.count > 1000)
    refuse("count", "Give a whole number, up to 1,000.");
  for (const name of ["cost", "duration", "getaway", "trip"])
    if (unit[name] < 0) refuse(name, "This cannot be negative.");
  if (unit.speed !== null && unit.speed <= 0) refuse("speed", "This must be above 0.");
  if (hasPlace(unit.base) || unit.at) return;
  if (unit.speed !== null || unit.getaway)
    refuse("base/latitude", "Its speed and its minutes to leave count from a base. Give one.");
  if (unit.trip === null && !Object.values(unit.trips ?? {}).some(Number.isFinite)) {
    refuse("base/latitude", "Give its base, or its usual minutes away.");
  }
}

// The roster with its names, or else an error that says which unit to correct.
export function checkedRoster(roster) {
  for (const unit of withNames(roster)) {
    try {
      checkUnit(unit, "");
    } catch ({ message }) {
      throw new Error(`Correct ${unit.id} under Region and roster. ${message}`);
    }
  }
  return withNames(roster);
}

// Each field of a unit, by its name. `name` is what the unit is called if it has no call sign.
export function unitFields(unit, name, at, edit) {
  const { number, minutes, text, choice, tick } = fieldsOf(unit, at, edit.changed);
  const usual = usualFor(unit);
  return {
    id: text("Call sign", "id", { usual: name }),
    kind: choice("Kind", "kind", catalogue.kinds, { after: edit.redraw }),
    count: number("How many", "count"),
    base: wide(placeField("Base", `${at}/base`, unit.base, edit.changed)),
    trip: minutes("Or usual minutes away", "trip"),
    cost: number("Cost of one", "cost", null, { usual: usual.cost }),
    speed: number("Speed", "speed", "speed", { usual: usual.speed }),
    getaway: minutes("Minutes to leave", "getaway", { usual: usual.getaway }),
    duration: number("Hours of work", "duration"),
    night: (flies(unit) || unit.night) && wide(tick("Can fly at night", "night")),
  };
}
