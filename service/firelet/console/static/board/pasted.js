// Pasted rows as fires of a board.

import { isOutside } from "../common/catalogue.js";
import { hoursBetween, instant, inZone, later, offsetOf, timeAt, wall, wallText } from "../common/clock.js";
import { hasPlace } from "../common/place.js";
import { inWords, when } from "../common/words.js";
import { isTyped, stated } from "../fire/incident.js";
import { nextFireName, withId, zoneOfBoard } from "./model.js";

// A time of day alone is the latest such time, up to an hour after `present`.
function timeOf(text, present, usualZone) {
  const zone = offsetOf(text) ?? usualZone;
  if (text.includes("T")) return inZone(text, zone);
  const tomorrow = wallText(wall(later(present, 24))).slice(0, 11);
  const times = [0, -24, -48].map((hours) => later(inZone(tomorrow + text, zone), hours));
  return times.find((time) => hoursBetween(present, time) <= 1);
}

// `usual` is the fire whose values count where a row has none. Gives the fires, and what was assumed.
export function pastedFires(rows, board, usual) {
  const names = rows.map(({ id }) => id);
  const [lacking, zone] = [new Set(), zoneOfBoard(board)];
  const yesterdays = [];
  const incidents = rows.map(({ id, title, remarks, place, time, ...figures }, index) => {
    const { temperature, relative_humidity: humidity, wind_speed: wind, wind_direction: from, ...fire } = figures;
    const refuse = (words) => {
      throw new Error(`${title} ${words}`);
    };
    if (!(fire.size > 0) && (fire.size !== undefined || !hasPlace(place))) refuse("has no size.");
    if (id && names.indexOf(id) < index) refuse("comes twice. Rename one.");
    if (withId(board.fires, id)) refuse(`is on the board already. Use its New report, or rename it.`);
    if (isOutside(board.calibration, place)) {
      refuse(`is outside the region of ${board.calibration}. Check that a longitude in the Americas is negative.`);
    }
    names[index] ||= nextFireName(board, names);
    const incident = { ...structuredClone(usual), id: names[index], remarks };
    const weather = stated({ temperature, relative_humidity: humidity, wind_speed: wind, wind_direction: from });
    if (Object.keys(weather).length) {
      Object.assign(incident, {
        weather: { ...(isTyped(usual.weather) && usual.weather), ...weather },
        forecastName: null,
      });
    }
    const reported = time && timeAt(instant(timeOf(time, usual.fire.time, zone)), zone);
    Object.assign(incident.fire, fire, place, time && { time: reported });
    if (time && !time.includes("T") && reported.slice(0, 10) < usual.fire.time.slice(0, 10))
      yesterdays.push(`${names[index]} at ${when(reported)}`);
    if (!time) lacking.add("time");
    if (!fire.fuel_type) lacking.add("fuel");
    if ([temperature, humidity, wind].includes(undefined)) lacking.add("weather");
    return incident;
  });
  const borrowed = ["fuel", "weather"].filter((name) => lacking.has(name));
  const assumed = [
    lacking.has("time") && `A fire with no time is taken to be reported at ${when(usual.fire.time)}.`,
    yesterdays.length > 0 && `A time that is still to come today is taken as yesterday's: ${inWords(yesterdays)}.`,
    borrowed.length > 0 &&
      board.fires.length > 0 &&
      `Where a row has no ${inWords(borrowed)}, that of ${board.fires.at(-1).id} is used.`,
  ];
  return [incidents, assumed.filter(Boolean)];
}
