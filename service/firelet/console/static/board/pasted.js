// Pasted rows as fires and units of a board.

import { isOutside } from "../common/catalogue.js";
import { hoursBetween, instant, inZone, later, offsetOf, timeAt, wall, wallText } from "../common/clock.js";
import { hasPlace } from "../common/place.js";
import { area, counted, inWords, when } from "../common/words.js";
import { isTyped, stated, toEntry } from "../fire/incident.js";
import { alike, askToPaste, askToPasteUnits } from "../setup/paste.js";
import { fromResource, toResource, unitNames } from "../setup/units.js";
import { likeLatest, sender } from "./forms.js";
import { corrections, isHeld, nextFireName, presentOf, withId, zoneOfBoard } from "./model.js";

// A time of day alone is the latest such time, up to an hour after `present`.
function timeOf(text, present, usualZone) {
  const zone = offsetOf(text) ?? usualZone;
  if (text.includes("T")) return inZone(text, zone);
  const tomorrow = wallText(wall(later(present, 24))).slice(0, 11);
  const times = [0, -24, -48].map((hours) => later(inZone(tomorrow + text, zone), hours));
  return times.find((time) => hoursBetween(present, time) <= 1);
}

// `usual` is the fire whose values count where a row has none. Gives the fires, and what was assumed.
function pastedFires(rows, board, usual) {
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
    if (isOutside(board.calibration, place)) {
      refuse(`is outside the region of ${board.calibration}. Check that a longitude in the Americas is negative.`);
    }
    names[index] ||= nextFireName(board, names);
    const incident = { ...structuredClone(usual), id: names[index], remarks };
    const weather = stated({ temperature, relative_humidity: humidity, wind_speed: wind, wind_direction: from });
    if (Object.keys(weather).length) {
      // Only what a forecast needs is borrowed, and the note below says so.
      const { temperature, relative_humidity, wind_speed, wind_direction } = isTyped(usual.weather)
        ? usual.weather
        : {};
      const borrowed = { temperature, relative_humidity, ...(wind === undefined && { wind_speed, wind_direction }) };
      Object.assign(incident, { weather: { ...stated(borrowed), ...weather }, forecastName: null });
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

// How a row differs from its fire on the board. Only the officer changes that, since the sheet may be the older.
function howChanged({ is_out: isOut, contained, size }, incident) {
  if (isOut) return "out";
  if ((contained === 100) !== isHeld(incident) && contained !== undefined)
    return contained === 100 ? "held" : "not held";
  return size && !(Math.abs(size / incident.fire.size - 1) < 1e-3) ? area(size) : "";
}

/** A running sheet may be pasted again for its new rows. @param {SharedBoard} shared */
export function askPasteFires(shared, say) {
  askToPaste("fires", async (every, notes) => {
    const { board } = shared;
    const [old, fresh] = /** @type {any[][]} */ ([[], []]);
    for (const row of every) {
      const listed = alike(board.fires, row.id);
      if (listed) old.push([listed.id, howChanged(row, listed)]);
      else fresh.push(row);
    }
    const rows = fresh.filter(({ is_out: isOut }) => !isOut).map(({ of_status: _, ...row }) => row);
    const [incidents, assumed] = pastedFires(rows, board, likeLatest(board, { time: presentOf(board) }));
    const events = incidents.map((incident) => ({ type: "add", fire: toEntry(incident, board.calibration) }));
    await sender(shared)(events, `Add ${counted(rows.length, "fire")}.`).catch((problem) => {
      throw problem.errors?.length ? new Error(`${rows[problem.errors[0].step].title}: ${problem.message}`) : problem;
    });
    const [changed, same] = [old.filter(([, how]) => how), old.filter(([, how]) => !how)];
    const words = [
      `Added ${counted(rows.length, "fire")}.`,
      changed.length > 0 &&
        `The board is not changed for these, so use their cards: the sheet has ${inWords(changed.map(([id, how]) => `${id} as ${how}`))}.`,
      same.length > 0 && `On the board already: ${inWords(same.map(([id]) => id))}.`,
      ...fresh.map(({ id, title, of_status: status }) => status && `${id ?? title} ${status}`),
      ...(rows.length ? [...notes, ...assumed] : []),
    ];
    say(words.filter(Boolean).join(" "));
  });
}

/** A unit that is at a fire is changed only there. @param {SharedBoard} shared */
export const askPasteUnits = (shared, say) =>
  askToPasteUnits(
    () => shared.board.units.map(fromResource),
    async (units, notes) => {
      const listed = shared.board.units;
      const names = unitNames([...listed, ...units]).slice(listed.length);
      const out = listed.filter(({ id, at }) => at && names.includes(id)).map(({ id }) => id);
      const events = units.flatMap((own, index) => {
        const [unit, old] = [toResource({ ...own, id: names[index] }), withId(listed, names[index])];
        if (!old) return [{ type: "add", unit }];
        const before = toResource({ ...fromResource(old), production: null, intensity_limit: null });
        return old.at ? [] : corrections({ unit: old.id }, before, unit);
      });
      await sender(shared)(events, `Paste ${counted(units.length, "unit")}.`);
      const added = events.filter(({ type }) => type === "add").length;
      const words = [
        `Added ${counted(added, "unit")}.`,
        events.length > added && `Updated ${counted(events.length - added, "unit")}.`,
        out.length > 0 &&
          `At a fire, and so not changed: ${inWords(out)}. The plan still counts on them, so release any that is not available, and paste again.`,
        ...notes,
      ];
      say(words.filter(Boolean).join(" "));
    },
  );
