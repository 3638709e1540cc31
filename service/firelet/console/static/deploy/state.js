// Several fires and the units that they share, and the request that they stand for.

import { like } from "../common/links.js";
import { measures, shown } from "../common/measures.js";
import { FIRE, isoTime, stated, toStake, USUAL_CALIBRATION, WALL_TIME } from "../fire/state.js";

const UNIT = {
  name: "",
  kind: "",
  count: null,
  hours: null,
  cost: null,
  travel: "base", // or "stated"
  latitude: null,
  longitude: null,
  speed: null,
  getaway: null,
  minutes: (given) => Object.fromEntries(Object.entries(given ?? {}).filter(([, value]) => Number.isFinite(value))),
  pin: "",
};
// A fire's `key` stays when its name changes. Pins and stated minutes refer to it.
export const DAY = {
  calibration: USUAL_CALIBRATION,
  time: WALL_TIME,
  offset: null,
  shared: { fuel: "", temperature: null, humidity: null, wind: null, spread: null, loss: null },
  fires: [{ ...FIRE, key: "" }],
  units: [UNIT],
};

export const newUnit = (more) => like(UNIT, { count: 1, ...more });

export const unitName = (day, one) => one.name.trim() || `${one.kind} ${day.units.indexOf(one) + 1}`;

// Fires of one name are told apart by their place in the list.
export function fireName(day, fire) {
  const name = fire.name.trim();
  const isShared = day.fires.some((other) => other !== fire && other.name.trim() === name);
  return name && !isShared ? name : `${name || "Fire"} (${day.fires.indexOf(fire) + 1})`;
}

function withShared(fire, { fuel, temperature, humidity, wind, spread, loss }) {
  return {
    ...fire,
    fuel: fire.fuel || fuel,
    temperature: fire.temperature ?? temperature,
    humidity: fire.humidity ?? humidity,
    wind: fire.wind ?? wind,
    spread: fire.spread ?? spread,
    thresholds: fire.thresholds.map((one) => ({ size: one.size, loss: one.loss ?? loss })),
  };
}

function toTravel(day, one) {
  if (one.travel === "stated") {
    const reached = day.fires.filter(({ key }) => Number.isFinite(one.minutes[key]));
    return { arrival: Object.fromEntries(reached.map((fire) => [fireName(day, fire), one.minutes[fire.key] / 60])) };
  }
  const base = stated({ latitude: one.latitude, longitude: one.longitude });
  return { base, ...stated({ speed: shown(one.speed, "speed"), getaway: one.getaway && one.getaway / 60 }) };
}

export const pinOf = (day, one) => day.fires.find(({ key }) => key === one.pin);

export function toDeployment(day, withPins) {
  const toUnit = (one) => ({
    ...stated({ id: unitName(day, one), kind: one.kind, duration: one.hours, cost: one.cost }),
    count: one.count,
    ...toTravel(day, one),
    pin: withPins && pinOf(day, one) ? fireName(day, pinOf(day, one)) : undefined,
  });
  const toFire = (fire, i) => ({
    id: fireName(day, fire),
    ...toStake(withShared(fire, day.shared), day.calibration, `/fires/${i}`),
  });
  return {
    measures: measures(),
    calibration: day.calibration || undefined,
    time: isoTime(day.time, day.offset),
    fires: day.fires.map(toFire),
    available: day.units.map(toUnit),
  };
}
