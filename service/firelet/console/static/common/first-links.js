// Links of format 1, which held the console's own names for a fire and for a day, in today's form.

import { asIncident, stated, toEntry } from "../fire/incident.js";
import { hasTimes } from "./catalogue.js";
import { inZone, wall } from "./clock.js";
import { like } from "./links.js";

const matching = (pattern) => (text) => (typeof text === "string" && pattern.test(text) ? text : "");
const WALL_TIME = (text) => (Number.isNaN(wall(`${text}`)) ? "" : `${text}`.slice(0, 16));
const entriesThat = (isKept) => (given) =>
  Object.fromEntries(Object.entries(given ?? {}).filter(([, value]) => isKept(value)));
const WEATHER = { temperature: null, humidity: null, wind: null };
const FIRE = {
  ...WEATHER,
  key: "",
  name: "",
  origin: "",
  size: null,
  contained: null,
  time: WALL_TIME,
  offset: null,
  fuel: "",
  fireType: "",
  latitude: null,
  longitude: null,
  calibration: "",
  spread: null,
  covariates: entriesThat((value) => typeof value === "string" || Number.isFinite(value)),
  forecastName: "",
  forecastData: matching(/^data:/),
  forecastOffset: null,
  forecastMeasures: "",
  resources: [{ name: "", kind: "", status: "sent", count: null, minutes: null, hours: null, cost: null }],
  otherwise: "usual",
  thresholds: [{ size: null, loss: null }],
  heldClock: matching(/^([01]\d|2[0-3]):[0-5]\d$/),
  heldDay: (day) => (/^[0-7]$/.test(day) ? `${day}` : "1"),
};
const UNIT = {
  name: "",
  kind: "",
  count: null,
  hours: null,
  cost: null,
  travel: "base",
  latitude: null,
  longitude: null,
  speed: null,
  getaway: null,
  minutes: entriesThat(Number.isFinite),
  pin: "",
};
const DAY = {
  calibration: "alberta-attack",
  time: WALL_TIME,
  offset: null,
  shared: { ...WEATHER, fuel: "", spread: null, loss: null },
  fires: [FIRE],
  units: [UNIT],
};

const timeOf = ({ time, offset }) => (time ? inZone(time, offset) : null);

const toHours = (minutes) => (minutes === null ? null : minutes / 60);

const basics = ({ name, kind, count, hours }, index) => ({
  id: name.trim() || `${kind} ${index + 1}`,
  kind,
  count,
  duration: hours,
});

// `shared` has what counts where the fire states none. A shared loss counts at the sizes that the server would assume.
function incidentOf(old, shared = {}) {
  const own = (name) => old[name] ?? shared[name] ?? null;
  const hasOnlyLoss = !old.thresholds.length && Number.isFinite(shared.loss) && old.size !== null;
  const stakes = hasOnlyLoss ? [{ size: 2 * old.size }, { size: 10 * old.size }] : old.thresholds;
  const { size, contained, latitude, longitude, covariates, forecastName } = old;
  return {
    id: old.name,
    forecastName,
    fire: {
      size,
      contained,
      latitude,
      longitude,
      covariates,
      time: timeOf(old),
      fuel_type: old.fuel || shared.fuel,
      fire_type: old.fireType,
      spread_rate: own("spread"),
    },
    weather: forecastName
      ? { file: old.forecastData, utc_offset: old.forecastOffset, measures: old.forecastMeasures }
      : { temperature: own("temperature"), relative_humidity: own("humidity"), wind_speed: own("wind") },
    thresholds: stakes.map((stake) => stake.size),
    losses: stakes.map(({ loss }) => loss ?? shared.loss ?? null),
  };
}

export function fireOfFormat1(given) {
  const old = like(FIRE, given);
  const { origin, calibration, heldClock, heldDay } = old;
  const toUnit = (resource, index) => ({
    ...basics(resource, index),
    isSent: resource.status === "sent",
    arrival: toHours(resource.minutes),
    cost: resource.cost ?? 0,
  });
  const otherwise = hasTimes(calibration) ? old.otherwise : old.resources.length ? "nobody" : "usual";
  return {
    origin,
    calibration,
    heldClock,
    heldDay,
    otherwise,
    allowsOutside: true,
    incident: incidentOf(old),
    units: old.resources.map(toUnit),
  };
}

// Gives a metric `deployment` request.
export function dayOfFormat1(given) {
  const day = like(DAY, given);
  const names = day.fires.map(({ name }) => name.trim());
  const isOwn = (name) => name && names.indexOf(name) === names.lastIndexOf(name);
  const ids = names.map((name, index) => (isOwn(name) ? name : `${name || "Fire"} (${index + 1})`));
  const idOf = (key) => ids[day.fires.findIndex((fire) => fire.key === key)];
  const toResource = (resource, index) => stated({ ...basics(resource, index), arrival: toHours(resource.minutes) });
  const toFire = (old, index) => ({
    ...incidentOf(old, day.shared),
    id: ids[index],
    resources: old.resources.map(toResource).filter((_, i) => old.resources[i].status === "sent"),
  });
  function toUnit(unit, index) {
    const { latitude, longitude, speed } = unit;
    const trips = Object.entries(unit.minutes).filter(([key]) => idOf(key));
    const travel =
      unit.travel === "stated"
        ? { arrival: Object.fromEntries(trips.map(([key, minutes]) => [idOf(key), minutes / 60])) }
        : { base: { latitude, longitude }, speed, getaway: toHours(unit.getaway) };
    return { ...basics(unit, index), cost: unit.cost, pin: unit.pin && idOf(unit.pin), ...travel };
  }
  return {
    ...stated({ calibration: day.calibration, time: timeOf(day) }),
    fires: day.fires
      .map(toFire)
      .map(asIncident)
      .map((incident) => toEntry(incident, day.calibration)),
    available: day.units.map(toUnit).map((unit) => ({ ...stated(unit), arrival: unit.arrival })),
  };
}
