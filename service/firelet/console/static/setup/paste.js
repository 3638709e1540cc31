// Fires or units from a spreadsheet.

import { post } from "../common/api.js";
import { ask } from "../common/dialog.js";
import { hint, html } from "../common/dom.js";
import { field } from "../common/fields.js";
import { measures } from "../common/measures.js";
import { hasPlace, readPlace } from "../common/place.js";
import { spoken } from "../common/terms.js";
import { stated } from "../common/words.js";
import { isMirrored, MIRRORED } from "../map/picker.js";
import { checkUnit, newUnit } from "./units.js";

const COLUMNS = {
  fires:
    "Only Size is needed. The others are Name, Place (or Latitude and Longitude), Time, Fuel, Cause, Temperature, " +
    "Humidity, Wind, Wind direction, Spread, Contained, Status and Remarks.",
  units:
    "A new unit needs Kind, and either Base (or Latitude and Longitude) or Minutes away. The others are Call sign, Count, " +
    "Cost, Speed, Base name, Minutes to leave and Status. A unit that is listed already keeps what its row leaves out.",
};

// A unit's base may be a name.
function withPlace({ place, latitude, longitude, ...row }, title, subject) {
  const text = place ?? [latitude, longitude].filter(Boolean).join("; ");
  const read = text ? readPlace(text) : {};
  if (read) return { ...row, title, place: read };
  if (place && subject === "units") return { ...row, title, place: {}, station: place };
  throw new Error(`${title} has “${text}”, which is not a latitude and a longitude.`);
}

// `take(rows, notes, isOpen)` gets metric values, and may throw to refuse them.
export function askToPaste(subject, take) {
  const box = html("textarea", { rows: 9, wrap: "off", spellcheck: "false" });
  const chooser = html("input", { type: "file" });
  box.oninput = () => {
    chooser.value = "";
  };
  chooser.onchange = () => {
    box.value = "";
  };
  ask({
    title: `Paste ${subject} from a spreadsheet`,
    action: `Add the ${subject}`,
    draw: () => [
      hint(`Copy the rows with their headings. ${COLUMNS[subject]}`),
      field("Rows", "/rows", box),
      field("Or a file: CSV, Excel or OpenDocument", "/file", chooser),
    ],
    async submit(isOpen) {
      const reply = await post(`console/rows?of=${subject}&measures=${measures()}`, chooser.files[0] ?? box.value);
      const { rows, titles, notes } = await reply.json();
      const placed = rows.map((row, index) => withPlace(row, titles[index], subject));
      const doubts = placed.filter(({ place }) => isMirrored(place)).map(({ title }) => `${title} ${MIRRORED}`);
      if (isOpen()) await take(placed, [...doubts.slice(0, 3), ...notes.map(spoken)], isOpen);
    },
  });
}

// HAC 1, hac1 and HAC-1 are one name, unless a list has more than one of them.
export function alike(list, name = "") {
  const plain = (text) => text.toLowerCase().replace(/[\s_-]/g, "");
  const found = list.filter(({ id }) => plain(id) === plain(name));
  return found.length === 1 ? found[0] : found.find(({ id }) => id === name);
}

// A row changes what it gives of the `known` unit with its call sign. A base's name stands for its place, if that is
// known. What becomes of a row by its status is added to `said`.
function pastedUnits(rows, known, said) {
  const bases = [...rows.map(({ station, place }) => ({ station, base: place })), ...known];
  const baseNamed = (name) =>
    bases.find(({ station, base }) => hasPlace(base) && station?.toLowerCase() === name.toLowerCase())?.base;
  return rows.flatMap(({ place, minutes, getaway, title, of_status: status, ...row }) => {
    const old = alike(known, row.id);
    const leftOut = () => {
      said.push(`${row.id ?? title} is not among the units, and its row has too little to add it.`);
      return [];
    };
    if (!old && !row.kind) return leftOut();
    const base = hasPlace(place) ? place : row.station && baseNamed(row.station);
    const isPlaceless =
      !base && (minutes !== undefined || Boolean(row.station && old?.station && row.station !== old.station));
    const travel = stated({
      base,
      trip: minutes === undefined ? null : minutes / 60,
      getaway: getaway && getaway / 60,
    });
    const kept = { ...old, ...(isPlaceless && { base: {}, speed: null, getaway: null }), count: old?.count || 1 };
    const unit = newUnit({ ...kept, ...row, ...travel, id: old?.id ?? row.id });
    try {
      checkUnit(old?.at || old?.trips ? { ...old, ...unit } : unit, "");
    } catch ({ errors: [{ pointer, detail }] }) {
      const name = pointer.split("/")[1];
      if (name === "base" && row.count === 0) return leftOut();
      if (name === "base" && row.station && minutes === undefined)
        throw new Error(
          `${title} has “${row.station}”, whose place is not known. Give its latitude and longitude, or its Minutes away.`,
        );
      throw new Error(`${title} has a fault in its ${name.replace("trip", "minutes")}. ${detail}`);
    }
    if (status && !old?.at) said.push(`${unit.id || title} ${status}`);
    return unit;
  });
}

export function askToPasteUnits(known, take) {
  askToPaste("units", (rows, notes) => {
    const twice = rows.find(({ id }, index) => id && rows.findIndex((other) => other.id === id) < index);
    if (twice) throw new Error(`Two rows have the call sign ${twice.id}. Rename one.`);
    const said = [];
    const units = pastedUnits(rows, known(), said);
    const guess =
      units.some(({ cost, speed, base }) => cost === null || (hasPlace(base) && !speed)) &&
      "Where a unit has no cost or speed, Firelet's round guess for its kind is used.";
    const named =
      units.some(({ station, base }) => station && !hasPlace(base)) &&
      "A base with only a name is on no map, so the unit's minutes away count.";
    return take(units, [...said, ...notes, named, guess].filter(Boolean));
  });
}
