// Fires or units from a spreadsheet.

import { post } from "../common/api.js";
import { ask } from "../common/dialog.js";
import { hint, html } from "../common/dom.js";
import { field } from "../common/fields.js";
import { measures } from "../common/measures.js";
import { readPlace } from "../common/place.js";
import { spoken } from "../common/terms.js";
import { isMirrored, MIRRORED } from "../map/picker.js";
import { checkUnit, newUnit } from "./units.js";

const COLUMNS = {
  fires:
    "Only Size is needed. The others are Name, Place (or Latitude and Longitude), Time, Fuel, Cause, Temperature, " +
    "Humidity, Wind, Wind direction, Spread, Contained and Remarks.",
  units:
    "Kind is needed, and either Base (or Latitude and Longitude) or Minutes away. The others are Call sign, Count, " +
    "Cost, Speed, Base name, Minutes to leave and Status.",
};

// A unit's base may be a name, if its minutes away are given.
function withPlace({ place, latitude, longitude, ...row }, title) {
  const text = place ?? [latitude, longitude].filter(Boolean).join("; ");
  const read = text ? readPlace(text) : {};
  if (read) return { ...row, title, place: read };
  if (place && row.minutes !== undefined) return { ...row, title, place: {}, station: place, isNameOnly: true };
  const remedy = row.kind ? " Give those, or add a column of Minutes away." : "";
  throw new Error(`${title} has “${text}”, which is not a latitude and a longitude.${remedy}`);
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
      const placed = rows.map((row, index) => withPlace(row, titles[index]));
      const doubts = placed.filter(({ place }) => isMirrored(place)).map(({ title }) => `${title} ${MIRRORED}`);
      if (isOpen()) await take(placed, [...doubts.slice(0, 3), ...notes.map(spoken)], isOpen);
    },
  });
}

export function askToPasteUnits(take) {
  function toUnit({ place, minutes = NaN, getaway = NaN, title, ...row }) {
    const unit = newUnit({ ...row, base: place, trip: minutes / 60, getaway: getaway / 60 });
    try {
      checkUnit(unit, "");
    } catch ({ errors: [{ pointer, detail }] }) {
      throw new Error(`${title} has a fault in its ${pointer.split("/")[1].replace("trip", "minutes")}. ${detail}`);
    }
    return unit;
  }
  askToPaste("units", (rows, notes) => {
    const guessed = rows.some(({ cost, speed, place }) => cost === undefined || (place.latitude && !speed));
    const guess = "Where a unit has no cost or speed, Firelet's round guess for its kind is used.";
    const named =
      rows.some(({ isNameOnly }) => isNameOnly) &&
      "A base with only a name is on no map, so the unit's minutes away count.";
    const twice = rows.find(({ id }, index) => id && rows.findIndex((other) => other.id === id) < index);
    if (twice) throw new Error(`Two rows have the call sign ${twice.id}. Rename one.`);
    return take(rows.map(toUnit), [...notes, named, guessed && guess].filter(Boolean));
  });
}
