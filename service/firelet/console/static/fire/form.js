// The fields of a fire, its weather and its sizes at stake. `edit` has `changed` and `redraw`.

import { calibrationNamed, catalogue, defaults, GENERAL, isCanadian } from "../common/catalogue.js";
import { inZone, offsetOf, zoneOf } from "../common/clock.js";
import { button, fold, grid, group, hint, html } from "../common/dom.js";
import { editing, field, fieldError, fieldsOf, removeButton, wide } from "../common/fields.js";
import { asDataUri, onChoice } from "../common/files.js";
import { labelOf } from "../common/terms.js";
import { area, COMPASS, capital, counted, inWords, rough } from "../common/words.js";
import { placeField } from "../map/picker.js";
import { setup } from "../setup/region.js";
import { isPredicted, isTyped } from "./incident.js";

const MOST_SIZES = 20;
const UNKNOWN = ["", "Not known"];
const FIRE_TYPES = [UNKNOWN, ...["Ground", "Surface", "Crown"].map((name) => [name, name])];
const DIRECTIONS = [UNKNOWN, ...COMPASS.map((name, index) => [45 * index, capital(name)])];
const TABLE_MEASURES = [
  ["", "As the file says"],
  ["metric", "Metric"],
  ["us", "US"],
];
const CANADIAN_INPUTS = {
  ffmc: "FFMC",
  buildup_index: "Buildup Index",
  curing: "Curing of grass (%)",
  percent_conifer: "Percent conifer",
  foliar_moisture: "Foliar moisture (%)",
};
const MOISTURES = ["dead_1h", "dead_10h", "dead_100h", "live_herbaceous", "live_woody"];
// Covariates of any other meaning have fields of their own, or follow from the time.
const FURTHER = [undefined, "age", "state", "response"];
const asOptions = (levels) => [UNKNOWN, ...levels.map((level) => [level, level])];

export const zoneOfFire = (fire) => zoneOf(fire.time, setup.region.zone);

export function fuelField(fire, at, edit, part = "/fire") {
  const { [setup.region.fuels]: first, ...others } = catalogue.fuels;
  const options = [UNKNOWN, ...new Set([first, catalogue.fuels.names, ...Object.values(others)])].filter(Boolean);
  return wide(fieldsOf(fire, at + part, edit.redraw).choice("Fuel", "fuel_type", options));
}

// What the fuel's own system of fire behaviour takes. A field that has a value is never hidden.
function fuelInputs(fire, at, edit) {
  const [own, moisture] = [fieldsOf(fire, at, edit.changed), fieldsOf(fire.moisture, `${at}/moisture`, edit.changed)];
  const system = fire.fuel_type && (isCanadian(fire.fuel_type) ? "canadian" : "us");
  const shows = (wanted, value) => system === wanted || Number.isFinite(value);
  return [
    own.number("Slope (%)", "slope"),
    Object.entries(CANADIAN_INPUTS).map(([name, label]) => shows("canadian", fire[name]) && own.number(label, name)),
    MOISTURES.map((name) => shows("us", fire.moisture[name]) && moisture.number(`${labelOf(name)} (%)`, name)),
    shows("us", fire.wind_adjustment) && own.number("Wind adjustment", "wind_adjustment"),
    shows("none", fire.length_to_breadth) && own.number("Length to breadth", "length_to_breadth"),
  ];
}

function furtherFields(fire, calibration, at, edit) {
  const { number, choice } = fieldsOf(fire.covariates, `${at}/covariates`, edit.changed);
  const isFurther = ({ name, meaning }) => FURTHER.includes(meaning ?? undefined) && !isPredicted(name);
  return (calibrationNamed(calibration)?.covariates.filter(isFurther) ?? []).map(({ name, kind, levels }) =>
    kind === "categorical" ? choice(labelOf(name), name, asOptions(levels)) : number(labelOf(name), name),
  );
}

function offsetField(fire, at, edit) {
  const zone = { offset: fire.time ? offsetOf(fire.time) : null };
  const made = fieldsOf(zone, at, () => {
    const input = made.querySelector("input");
    const isPossible = Boolean(fire.time) && Math.abs(zone.offset ?? 0) <= 14;
    if (!input.validity.customError)
      input.setCustomValidity(
        isPossible || zone.offset === null ? "" : "Give the time of report, and hours from −12 to 14.",
      );
    if (isPossible) {
      for (const report of [fire, ...fire.earlier]) report.time &&= inZone(report.time, zone.offset);
    }
    edit.changed();
  }).number("Hours from UTC", "offset", null, { isSigned: true });
  return made;
}

function earlierFields({ fire }, at, edit) {
  const fields = (report, index) => {
    const { number, time } = fieldsOf(report, `${at}/earlier/${index}`, edit.changed);
    const remove = () => fire.earlier.splice(index, 1);
    return grid(
      number("Size then", "size", "size"),
      typeof report.time === "number" ? number("Hours from now", "time") : time("At", "time", () => zoneOfFire(fire)),
      removeButton(`earlier report ${index + 1}`, edit, remove),
    );
  };
  return (
    fire.earlier.length > 0 && fold("earlier", counted(fire.earlier.length, "earlier report"), fire.earlier.map(fields))
  );
}

export function spreadField(fire, at, edit) {
  return wide(fieldsOf(fire, at, edit.changed).number("Spread of the head, if seen", "spread_rate", "spread"));
}

// What a first report says. `usualName` is what the fire is called if it is given no name.
export function reportFields(incident, calibration, at, edit, usualName) {
  const { fire } = incident;
  const { number, time, choice } = fieldsOf(fire, `${at}/fire`, edit.changed);
  const causes = (name) => calibrationNamed(name)?.covariates.find(({ meaning }) => meaning === "cause")?.levels;
  return grid(
    wide(placeField("Place", `${at}/fire`, fire, edit.changed)),
    number("Size", "size", "size", { usual: "not known" }),
    fuelField(fire, at, edit),
    choice("Cause", "cause", asOptions(causes(calibration) ?? causes(GENERAL) ?? [])),
    time("Reported at", "time", () => zoneOfFire(fire)),
    fieldsOf(incident, at, edit.changed).text("Name", "id", { usual: usualName }),
  );
}

export function moreFields(incident, calibration, at, edit) {
  const { fire } = incident;
  const { number, choice, tick } = fieldsOf(fire, `${at}/fire`, edit.changed);
  const help = { isNever: incident.reinforcement === "never", hours: incident.reinforcement };
  const setHelp = () => {
    incident.reinforcement = help.isNever ? "never" : typeof help.hours === "number" ? help.hours : null;
  };
  const helpFields = fieldsOf(help, at, () => {
    setHelp();
    edit.changed();
  });
  const pointer = "/reinforcement";
  return [
    fold(
      "more",
      "More about the fire",
      grid(
        spreadField(fire, `${at}/fire`, edit),
        choice("Kind of fire", "fire_type", FIRE_TYPES),
        number("Contained (%)", "contained"),
        fuelInputs(fire, `${at}/fire`, edit),
        furtherFields(fire, calibration, `${at}/fire`, edit),
        offsetField(fire, at, edit),
      ),
      !help.isNever &&
        grid(wide(helpFields.number("Reinforcement (hours after the report)", "hours", null, { pointer }))),
      helpFields.tick("No reinforcement will come", "isNever", { pointer, after: editing(edit, setHelp) }),
      tick("It is only being monitored", "monitor"),
    ),
    earlierFields(incident, `${at}/fire`, edit),
  ];
}

export async function takeForecast(incident, file) {
  Object.assign(incident, { weather: { file: await asDataUri(file) }, forecastName: file.name });
}

export function typedWeather(weather, at, edit, hasDirection = true) {
  const { number, choice } = fieldsOf(weather, `${at}/weather`, edit.changed);
  return grid(
    number("Temperature", "temperature", "temperature"),
    number("Humidity (%)", "relative_humidity"),
    number("Wind", "wind_speed", "speed"),
    hasDirection && choice("Blowing from", "wind_direction", DIRECTIONS, { isNumeric: true }),
  );
}

export function weatherFields(incident, at, edit) {
  const { weather } = incident;
  const onchange = onChoice((file) => takeForecast(incident, file).then(edit.redraw));
  const chooser = (label) => field(label, `${at}/weather`, html("input", { type: "file", onchange }));
  if (isTyped(weather)) {
    return group(
      "Weather",
      typedWeather(weather, at, edit),
      fold("forecast", "Or use a forecast", chooser("A forecast file, as downloaded")),
    );
  }
  const { number, choice } = fieldsOf(weather, `${at}/weather`, edit.changed);
  const forget = editing(edit, () => Object.assign(incident, { weather: {}, forecastName: null }));
  const source = Array.isArray(weather)
    ? counted(weather.length, "observation")
    : incident.forecastName || "a forecast file";
  return group(
    "Weather",
    html("p", {}, "From ", html("b", {}, source), " ", button("Type it instead", forget, { class: "small" })),
    chooser("Another forecast file"),
    !Array.isArray(weather) &&
      fold(
        "forecast",
        "If the file names no zone or units",
        grid(
          number("Its hours from UTC", "utc_offset", null, { isSigned: true }),
          wide(choice("Its units", "measures", TABLE_MEASURES)),
        ),
      ),
  );
}

// `stakes` has `thresholds` and `losses`.
export function checkStakes({ thresholds, losses }, at = "") {
  thresholds.forEach((size, index) => {
    if (!(size > 0)) throw fieldError(`${at}/thresholds/${index}`, "Give a size above 0, or remove this row.");
    if (losses[index] < 0 || (losses[index] === null && losses.some((loss) => loss !== null))) {
      throw fieldError(`${at}/losses/${index}`, "Give a loss of 0 or more for every size.");
    }
  });
}

export function stakeFields(stakes, at, edit) {
  const { thresholds, losses } = stakes;
  const fields = (_, index) =>
    grid(
      fieldsOf(thresholds, `${at}/thresholds`, edit.changed).number("If it reaches", index, "size"),
      fieldsOf(losses, `${at}/losses`, edit.changed).number("That adds a loss of", index),
      removeButton(`size ${index + 1}`, edit, () => [thresholds, losses].map((list) => list.splice(index, 1))),
    );
  const add = () => {
    thresholds.push(10 * (thresholds.at(-1) ?? stakes.fire?.size) || null);
    losses.push(null);
  };
  return [
    hint(
      thresholds.length
        ? "Losses are in the same money as the costs of units, and add up as the fire passes each size."
        : "Without a size, twice and ten times a fire's present size are used, and no cost can be weighed.",
    ),
    thresholds.map(fields),
    button("Add a size", editing(edit, add), { disabled: thresholds.length >= MOST_SIZES }),
  ];
}

export const stakesFold = (incident, at, edit) =>
  fold("stakes", "Sizes at stake, and their losses", stakeFields(incident, at, edit));

export function valuesFold({ values }, at, edit) {
  const fields = (value, index) => {
    const { text, number } = fieldsOf(value, `${at}/values/${index}`, edit.changed);
    return grid(
      text("What is there", "id", { usual: `Place ${index + 1}` }),
      wide(placeField("Where it is", `${at}/values/${index}`, value, edit.changed)),
      number("Loss if reached", "loss", null, { usual: 0 }),
      removeButton(`place ${index + 1}`, edit, () => values.splice(index, 1)),
    );
  };
  return fold(
    "values",
    "Towns, camps and other values at risk",
    hint(
      "Each gets its chance of being reached. ",
      defaults.sources.values && "Any that you add replace those that are looked up.",
    ),
    values.map(fields),
    button(
      "Add a value",
      editing(edit, () => values.push({ id: "" })),
    ),
  );
}

export function stakesInWords({ thresholds, losses }) {
  const each = thresholds.map((size, i) => `${rough(losses[i])} at ${area(size)}`);
  return losses.some((loss) => loss !== null) ? `The losses at stake are ${inWords(each)}.` : "";
}
