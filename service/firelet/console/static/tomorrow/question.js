// Tomorrow's starts and the roster, as a `basing` request.

import { defaults } from "../common/catalogue.js";
import { fieldError } from "../common/fields.js";
import { inPageMeasures } from "../common/measures.js";
import { hasPlace, placeText } from "../common/place.js";
import { stated } from "../common/words.js";
import { setup, statedStakes } from "../setup/region.js";
import { checkedRoster, freeName, toResource } from "../setup/units.js";

const PLACE = { id: "", latitude: null, longitude: null };
export const WEATHER = { temperature: null, relative_humidity: null, wind_speed: null };
export const ZONE = { ...PLACE, radius: null, count: null, fuel_type: "", weather: WEATHER };
export const BASE = { ...PLACE, capacity: null };
export const TOMORROW = {
  time: "",
  weather: WEATHER,
  zones: [ZONE],
  bases: [BASE], // beside those of the roster
  rooms: [BASE], // the capacities of the roster's bases
  starts: null,
  history: "", // the name of the file that the zones were last made from
  move_cost: null,
  rule: "best-value",
};
export const USUAL_RADIUS = 30;

// The bases of the roster, each with its units. `state.rooms` gets an entry for each.
export function homeBases(state, roster) {
  const names = [];
  const based = roster.filter(({ base }) => hasPlace(base));
  return [...Map.groupBy(based, ({ base }) => placeText(base))].map(([text, units]) => {
    if (!state.rooms.some((room) => placeText(room) === text)) state.rooms.push({ ...BASE, ...units[0].base });
    names.push(freeName(units.find(({ station }) => station)?.station ?? `${units[0].id}'s base`, names));
    return { id: names.at(-1), units, room: state.rooms.find((room) => placeText(room) === text) };
  });
}

function placed(entry, at, name) {
  if (!hasPlace(entry)) throw fieldError(`${at}/latitude`, "Give its place, or remove it.");
  return { ...entry, id: entry.id.trim() || name };
}

function toZone(zone, index, usualWeather) {
  const { fuel_type: fuel, weather, ...own } = placed(zone, `/zones/${index}`, `Zone ${index + 1}`);
  const fire = { size: "unknown", ...stated({ fuel_type: fuel }) };
  const differs = Object.keys(stated(weather)).length > 0;
  return {
    ...own,
    radius: own.radius ?? USUAL_RADIUS,
    fire,
    ...(differs && { weather: { ...usualWeather, ...stated(weather) } }),
  };
}

export function toBasing(state, history) {
  const homes = homeBases(state, checkedRoster(setup.roster));
  if (!homes.length) throw new Error("No unit has a base. Give them their bases under Region and roster.");
  if (!history && !state.zones.length) throw new Error("Add a zone, or choose a history from which to make them.");
  if (!state.time) throw fieldError("/time", "Give the day and the hour at which most fires will start.");
  const weather = stated(state.weather);
  const lacking = Object.keys(WEATHER).find((name) => state.weather[name] === null);
  if (lacking && !(defaults.sources.weather && !Object.keys(weather).length))
    throw fieldError(`/weather/${lacking}`, "Give the forecast for that hour.");
  const needsFuel = !history && defaults.sources.fuel_type && state.zones.some((zone) => !zone.fuel_type);
  const others = state.bases.map((base, index) => placed(base, `/bases/${homes.length + index}`, `Base ${index + 1}`));
  const moved = (unit, home) => ({ ...toResource(unit), home, move_cost: state.move_cost ?? defaults.move_cost });
  const request = inPageMeasures({
    ...stated({ calibration: setup.region.calibration, weather, lookup: Boolean(lacking || needsFuel) || null }),
    ...statedStakes(),
    time: state.time,
    rule: state.rule,
    bases: [...homes.map(({ id, room }) => ({ ...room, id })), ...others].map(stated),
    available: homes.flatMap(({ id, units }) => units.map((unit) => moved(unit, id))),
    zones: history ? [] : state.zones.map((zone, index) => toZone(zone, index, weather)),
  });
  return {
    ...request,
    ...(history && stated({ records: history.records, seen_at: history.time, starts: state.starts })),
  };
}
