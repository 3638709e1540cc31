// Numbers and times as they are read out.

import { shown, unit } from "./measures.js";

const ROUNDED = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const DAY = new Intl.DateTimeFormat("en-GB", { day: "numeric", month: "short", timeZone: "UTC" });
export const HOUR = 3.6e6;

// For the exact model.
export function finePercent(chance) {
  if (chance === 0 || chance === 1) return `${100 * chance}%`;
  if (chance < 0.001) return "under 0.1%";
  if (chance > 0.999) return "over 99.9%";
  return `${(100 * chance).toFixed(chance < 0.095 || chance > 0.99 ? 1 : 0)}%`;
}

// For real fires, whose chances are good to one point at best.
export function percent(chance) {
  if (chance === null) return "–";
  if (chance > 0 && chance < 0.005) return "under 1%";
  return chance >= 0.995 && chance < 1 ? "over 99%" : `${(100 * chance).toFixed(0)}%`;
}

export function short(number) {
  if (Math.abs(number) >= 1e12) return number.toLocaleString("en", { notation: "scientific" });
  return (Math.abs(number) >= 100 ? WHOLE : ROUNDED).format(number);
}

export const area = (hectares) => `${short(shown(hectares, "size"))} ${unit("size")}`;

export const counted = (count, noun) => `${WHOLE.format(count)} ${noun}${count === 1 ? "" : "s"}`;

export const named = (counts) =>
  Object.entries(counts)
    .map(([name, count]) => (count === 1 ? name : `${count} × ${name}`))
    .join(", ");

// Notes name the API's fields, which the console's labels spell with spaces.
export const spoken = (note) =>
  note.replace(/\b(fire\.)?(spread_rate|fuel_type|fire_type|wind_speed|relative_humidity)\b/g, (_, __, name) =>
    name.replace("_", " "),
  );

// A wall clock's time, such as 2026-05-18T13:10, is counted as if it were in UTC. The browser's zone then never enters.
export const wall = (time) => Date.parse(`${time.slice(0, 16)}Z`);

export const wallText = (milliseconds) => new Date(milliseconds + 30000).toISOString().slice(0, 16);

export function clock(start, hours) {
  if (!start) return { time: `hour ${short(hours)}`, day: "" };
  const moment = wall(start) + hours * HOUR;
  return { time: wallText(moment).slice(11), day: DAY.format(moment + 30000) };
}

export const when = (start, hours) => Object.values(clock(start, hours)).filter(Boolean).join(" on ");
