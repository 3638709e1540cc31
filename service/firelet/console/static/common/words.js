// Numbers, lists and times as they are read out.

import { HOUR, wall, wallText } from "./clock.js";
import { shown, unit } from "./measures.js";

const ROUNDED = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const ROUGH = new Intl.NumberFormat("en", { maximumSignificantDigits: 2 });
const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const DAY = new Intl.DateTimeFormat("en-GB", { day: "numeric", month: "short", timeZone: "UTC" });
const LIST = new Intl.ListFormat("en-GB");

const isEmpty = (value) =>
  value === null || value === undefined || value === "" || (typeof value === "object" && !Object.keys(value).length);

// A field that is empty is left out, and the server then says what it assumed or needs.
/** @type {(fields: object) => any} */
export const stated = (fields) => Object.fromEntries(Object.entries(fields).filter(([, value]) => !isEmpty(value)));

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

// For an estimate, which must not look more exact than it is.
export const rough = (number) => ROUGH.format(number);

// A size that is in the page's measures already.
export const sized = (size) => `${short(size)} ${size === 1 && unit("size") === "acres" ? "acre" : unit("size")}`;

export const area = (hectares) => (hectares === null ? "not sized up" : sized(shown(hectares, "size")));

export const duration = (minutes) => (minutes < 180 ? `${WHOLE.format(minutes)} min` : `${rough(minutes / 60)} h`);

export const counted = (count, noun) => `${WHOLE.format(count)} ${noun}${count === 1 ? "" : "s"}`;

export const COMPASS = ["north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"];

export const inWords = (texts) => LIST.format(texts);

export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export const named = (counts) =>
  inWords(Object.entries(counts).map(([name, count]) => (count === 1 ? name : `${name} (${count} of them)`)));

/** What to send now, and what for later, as sentences. @param {Api["LaterOrder"][]} later */
export function orderInWords(resources, later, timeOf, verb = "Send") {
  const now = Object.entries(resources).filter(([id]) => !later.some((one) => one.id === id));
  const moments = [...new Set(later.map(({ time }) => time))].map((time) => later.filter((one) => one.time === time));
  const forLater = (group) =>
    `Order ${named(Object.fromEntries(group.map(({ id, count }) => [id, count])))} for ${momentOf(group[0])}, at ${timeOf(group[0].time)}.`;
  return [now.length > 0 && `${verb} ${named(Object.fromEntries(now))}.`, ...moments.map(forLater)]
    .filter(Boolean)
    .join(" ");
}

export const momentOf = ({ cause }) => (cause === "dark" ? "sunrise" : "when the wind drops");

export function clock(start, hours) {
  if (!start) return { time: `hour ${short(hours)}`, day: "" };
  const moment = wall(start) + hours * HOUR;
  return { time: wallText(moment).slice(11), day: DAY.format(moment + 30000) };
}

export const when = (start, hours = 0) => Object.values(clock(start, hours)).filter(Boolean).join(" on ");

// The date is left out if it is that of `today`.
export function soon(start, hours, today = start) {
  const { time, day } = clock(start, hours);
  return day === clock(today, 0).day ? time : when(start, hours);
}
