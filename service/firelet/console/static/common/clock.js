// Times by the clock. They are kept as ISO 8601 text, with the offset from UTC that held on their own date.
// A zone is a name such as America/Edmonton, a number of hours from UTC, or null for a time that names none.

export const HOUR = 3.6e6;
const OFFSET = /(?<=\d:\d\d(?:\.\d+)?|GMT)\s*(?:Z|([+-])(\d\d):?(\d\d)?)$/i;

// A wall clock's time, such as 2026-05-18T13:10, is counted as if it were in UTC. The browser's zone then never enters.
export const wall = (time) => Date.parse(`${time.slice(0, time[16] === ":" ? 19 : 16).replace(" ", "T")}Z`);

export const wallText = (milliseconds) => new Date(milliseconds + 30000).toISOString().slice(0, 16);

export function offsetOf(time) {
  const [written, sign = "+", hours = 0, minutes = 0] = time.match(OFFSET) ?? [];
  return written ? Number(`${sign}1`) * (Number(hours) + minutes / 60) : null;
}

export const instant = (time) => wall(time) - (offsetOf(time) ?? 0) * HOUR;

// A time that names no zone is in the zone of the other.
export function hoursBetween(start, end) {
  const read = offsetOf(start) === null || offsetOf(end) === null ? wall : instant;
  return (read(end) - read(start)) / HOUR;
}

// A request may give any time as hours from `start`, or by the clock.
export const hoursFrom = (start, time) => (typeof time === "string" ? hoursBetween(start, time) : time);

export const browserZone = () => Intl.DateTimeFormat().resolvedOptions().timeZone;

export function offsetIn(zone, moment) {
  if (typeof zone !== "string") return zone;
  const named = new Intl.DateTimeFormat("en", { timeZone: zone, timeZoneName: "longOffset" });
  return offsetOf(named.format(moment)) ?? 0;
}

function written(offset) {
  if (offset === null) return "";
  const minutes = Math.round(Math.abs(60 * offset));
  const two = (number) => String(number).padStart(2, "0");
  return `${offset < 0 ? "-" : "+"}${two(Math.floor(minutes / 60))}:${two(minutes % 60)}`;
}

export function timeAt(moment, zone) {
  const offset = offsetIn(zone, moment);
  return wallText(moment + (offset ?? 0) * HOUR) + written(offset);
}

export const now = (zone) => timeAt(Date.now() - 30000, zone);

export function inZone(wallTime, zone) {
  const roughly = wall(wallTime) - (offsetIn(zone, wall(wallTime)) ?? 0) * HOUR;
  return wallTime.slice(0, 16) + written(offsetIn(zone, roughly));
}

export const later = (time, hours) => timeAt(instant(time) + hours * HOUR, offsetOf(time));

// The `usual` zone if the time is in it, and otherwise the time's own offset.
export const zoneOf = (time, usual) =>
  !time || offsetIn(usual, instant(time)) === offsetOf(time) ? usual : offsetOf(time);

export function zoneName(zone) {
  if (typeof zone === "string") return zone.replace(/.*\//, "").replaceAll("_", " ");
  return zone === null ? "no zone" : `UTC${written(zone).replace("-", "−")}`;
}
