// The options with which a file of fires is scored. They are read from their controls, in the page's measures.

import { calibrationNamed, catalogue } from "../common/catalogue.js";
import { byId, fill } from "../common/dom.js";
import { checkTyping, fieldsOf, isNumberInput, numberIn, redrawn } from "../common/fields.js";
import { DECIMALS } from "../common/history.js";
import { measures } from "../common/measures.js";
import { labelOf } from "../common/terms.js";
import { setup } from "../setup/region.js";

const MANUAL = "own numbers"; // No calibration's name has a space.
const AREAS = [
  ["", "As in the feed"],
  ["acre", "Acres"],
  ["hectare", "Hectares"],
  ["km2", "km²"],
];
const NAMED = {
  seen_at: "Time of the data",
  containment: "Field of containment",
  status_field: "Field of fire status",
  out_value: "Status that means out",
  type_field: "Field of incident type",
  burn_value: "Type that means a prescribed burn",
  layer: "Layer or sheet",
  records_at: "Path to the records in JSON",
  encoding: "Text encoding",
};
const OWN_NUMBERS = {
  beta: "Spread β (1 is critical)",
  gamma: "Suppression γ",
  firelet_area: "Area of one firelet",
  active_share: "Share still burning (0 to 1)",
};
const QUANTITIES = { temperature: "temperature", wind_speed: "speed", spread_rate: "spread" };
/** @type {Record<string, any>} */
let chosen = { threshold: "300 1000" };

// What was chosen for one file says nothing of another. The sizes at stake stay.
export function forgetOptions() {
  chosen = { threshold: chosen.threshold };
  drawOptions();
}

// Fills in the field of sizes and the unit that its heading names, where they are not chosen. Gives whether any was.
export function takeGuesses({ roles: { final_size: size }, area }) {
  const before = JSON.stringify(chosen);
  if (size && !chosen.size) chosen.size = size;
  if (area && !chosen.area && chosen.size === size) chosen.area = area;
  drawOptions();
  return JSON.stringify(chosen) !== before;
}

function modelFields() {
  const { number, choice } = fieldsOf(chosen, "", () => {});
  if (chosen.calibration === MANUAL) return Object.entries(OWN_NUMBERS).map(([name, label]) => number(label, name));
  const calibration = calibrationNamed(chosen.calibration);
  return calibration?.covariates
    .filter(({ name }) => name !== calibration.size)
    .map(({ name, kind, levels, meaning }) => {
      const label = `${labelOf(name)}, if the file lacks it`;
      const options = ["", ...levels].map((level) => [level, level]);
      if (kind !== "categorical") return number(label, name, QUANTITIES[meaning], { isSigned: true });
      return levels.length ? choice(label, name, options) : fieldsOf(chosen, "", () => {}).text(label, name);
    });
}

export function drawOptions() {
  const { text, choice } = fieldsOf(chosen, "", () => {});
  const calibrations = catalogue.calibrations.map(({ name }) => [name, name]);
  const usual = hasOwnCalibration()
    ? `My region's (${setup.region.calibration})`
    : "The feed's own, or else my region's";
  redrawn(byId("source"), () => {
    fill(
      "file-options",
      text("Sizes at stake, in the file's unit", "threshold"),
      choice("Calibration", "calibration", [["", usual], ...calibrations, [MANUAL, "My own β and γ"]], {
        after: drawOptions,
      }),
      text("Field of sizes, if not found", "size"),
      choice("Unit of the sizes", "area", AREAS),
      choice("Decimal mark", "decimal", DECIMALS),
      Object.entries(NAMED).map(([name, label]) => text(label, name)),
    );
    fill("model-options", modelFields());
  });
}

const hasOwnCalibration = () =>
  calibrationNamed(setup.region.calibration) && !catalogue.shipped.includes(setup.region.calibration);

export const leavesCalibration = () => !chosen.calibration && !hasOwnCalibration();

export function readOptions() {
  const query = new URLSearchParams({ measures: measures() });
  for (const control of byId("source").querySelectorAll("[data-pointer]")) {
    const name = control.dataset.pointer.slice(1);
    const value = isNumberInput(control) ? `${numberIn(control) ?? ""}` : control.value;
    // Not on commas: 1,000 must not become 1 and 0.
    const parts = name === "threshold" ? value.split(/,?\s+/) : [value];
    for (const part of parts) if (part.trim() && part !== MANUAL) query.append(name, part.trim());
  }
  if (!chosen.calibration && hasOwnCalibration()) query.set("calibration", setup.region.calibration);
  checkTyping(byId("source"));
  return query;
}
