// Metric or US. The screens keep metric values, and convert what they show and send.

export const AREA_SIGNS = { hectare: "ha", acre: "acres", km2: "km²", m2: "m²" };
export const HECTARES = { hectare: 1, acre: 0.40468564224, km2: 100, m2: 1e-4 };
const CHAIN = 20.1168;
const QUANTITIES = {
  size: { metric: "ha", us: "acres", factor: HECTARES.acre },
  spread: { metric: "m/min", us: "chains/h", factor: CHAIN / 60 },
  production: { metric: "m/h", us: "chains/h", factor: CHAIN },
  intensity: { metric: "kW/m", us: "Btu/ft/s", factor: 1.05505585262 / 0.3048 },
  flame: { metric: "m", us: "ft", factor: 0.3048 },
  temperature: { metric: "°C", us: "°F", factor: 5 / 9, zero: 32 },
  speed: { metric: "km/h", us: "mph", factor: 1.609344 },
  distance: { metric: "km", us: "miles", factor: 1.609344 },
  rain: { metric: "mm", us: "in", factor: 25.4 },
};
// What each field of a request measures, and the fields whose contents `measures` does not govern.
const MEASURED = new Map([
  ["size", "size"],
  ["thresholds", "size"],
  ["spread_rate", "spread"],
  ["production", "production"],
  ["intensity_limit", "intensity"],
  ["temperature", "temperature"],
  ["wind_speed", "speed"],
  ["gust", "speed"],
  ["speed", "speed"],
  ["rain", "rain"],
  ["radius", "distance"],
]);
const UNMEASURED = ["arrival", "calibration", "covariates", "file", "metadata", "scatter", "trips"];
const listeners = [];
// Those that the user chose. A link may have switched the page to others.
export const ownMeasures = () => (globalThis.localStorage?.getItem("measures") === "us" ? "us" : "metric");

let current = ownMeasures();

export const measures = () => current;

export const unit = (quantity, system = current) => QUANTITIES[quantity][system];

export const onSwitch = (listener) => listeners.push(listener);

export function switchTo(system) {
  if (system === current) return;
  current = system;
  for (const listener of listeners) listener();
}

// The user's own choice is remembered, and that of a link is not.
export function chooseMeasures(system) {
  localStorage.setItem("measures", system);
  switchTo(system);
}

export function stored(value, quantity, system = current) {
  if (value === null || !quantity || system === "metric") return value;
  const { factor, zero = 0 } = QUANTITIES[quantity];
  return (value - zero) * factor;
}

export function exactly(value, quantity, system) {
  const { factor, zero = 0 } = QUANTITIES[quantity];
  return system === "metric" ? value : Number((value / factor + zero).toPrecision(14));
}

// A number that was typed in these measures comes back whole, and one that is converted has four digits.
export function shown(value, quantity, system = current) {
  if (typeof value !== "number" || !quantity) return value;
  const exact = exactly(value, quantity, system);
  const typed = Number(exact.toPrecision(8));
  return Math.abs(typed - exact) <= 1e-13 * Math.abs(exact) ? typed : Number(exact.toPrecision(4));
}

// A copy of a request in which `convert` (`stored`, `shown` or `exactly`) has changed every measured number.
export function converted(request, convert, system = current) {
  function walk(value, name) {
    if (typeof value === "number") return MEASURED.has(name) ? convert(value, MEASURED.get(name), system) : value;
    if (!value || typeof value !== "object" || UNMEASURED.includes(name)) return value;
    if (Array.isArray(value)) return value.map((entry) => walk(entry, name));
    return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, walk(part, key)]));
  }
  return walk(request, "");
}

export const inPageMeasures = (request) => converted({ ...request, measures: current }, shown);
