// What to fit, and from what: the form of Calibrate, and the `calibration` request that it stands for.

import { grid, group, hint, html, roomy } from "../common/dom.js";
import { fieldError, fieldsOf, wide } from "../common/fields.js";
import { AREAS, DECIMALS, historyChooser, WEATHER_MEASURES } from "../common/history.js";
import { converted, HECTARES, measures, shown } from "../common/measures.js";
import { readNumber } from "../common/numbers.js";
import { stated } from "../common/words.js";
import { fuelField, typedWeather } from "../fire/form.js";
import { setup } from "../setup/region.js";

const WAYS = [
  ["level", "My region's level, from a history"],
  ["figure", "My region's level, from one figure"],
  ["front", "A curve for each column of a long history"],
];
const ROLES = {
  final_size: "Final size",
  size: "Size when first assessed",
  seen_at: "Time of that assessment",
  held_at: "Time when held, if known",
  started_at: "Start of the fire, if known",
  group: "Fire's id, if it has several rows",
  validate_by: "Year or date, to test on the latest fires",
};
const PREDICTED = [
  ["predicted_spread_rate", "The spread that its fuel and weather predict"],
  ["predicted_intensity", "The intensity that they predict"],
];

export const newFit = () => ({
  way: "level",
  history: null,
  chosen: {},
  covariates: {},
  figure: {},
  fuel_type: "",
  weather: {},
});

// The sizes that the region has at stake, in the unit of the file.
const usualSizes = (area) =>
  area ? setup.region.thresholds.map((size) => Number((size / HECTARES[area]).toPrecision(4))) : [];

export function useHistory(fit, history) {
  const { roles, area, measures: system, covariates, has_behavior: hasBehavior } = history;
  const ticked = [...covariates, ...(hasBehavior ? PREDICTED.map(([name]) => name) : [])];
  fit.way = fit.way === "figure" ? "level" : fit.way;
  Object.assign(fit, { history, chosen: { ...roles, area, measures: system, above: "" } });
  fit.covariates = Object.fromEntries(ticked.map((name) => [name, true]));
}

function columnFields({ way, history, chosen, covariates }, edit) {
  const { choice, text } = fieldsOf(chosen, "", edit.changed);
  const roles = Object.entries(ROLES).filter(([role]) => way === "front" || role !== "group");
  const choices = roles.map(([role, label]) => choice(label, role, history.columns));
  const names = [...history.fields.map(([name]) => [name, name]), ...(history.has_behavior ? PREDICTED : [])];
  const tick = ([name, label]) => fieldsOf(covariates, "/covariate", edit.changed).tick(label, name);
  return [
    html("h3", {}, `The columns of ${history.name}`),
    hint(
      "These are guessed from the file's headings and values, so check each. ",
      way === "level" && "Only the final size is needed.",
    ),
    roomy(
      choices.slice(0, 2),
      choice("Unit of both sizes", "area", AREAS, { after: edit.redraw }),
      way === "front" &&
        text("Sizes to check it at, in that unit", "above", { usual: usualSizes(chosen.area).join(" ") }),
      choices.slice(2),
      choice("Decimal mark", "decimal", DECIMALS),
      choice("Units of the weather", "measures", WEATHER_MEASURES),
      text("Region and years of the history", "region"),
    ),
    way === "front" &&
      group(
        "What else was known at the first assessment",
        hint("Such as wind, humidity and fuel. Leave out whatever was learnt later: it would flatter the fit."),
        html("div", { class: "row ticked" }, names.map(tick)),
      ),
  ];
}

export function fitFields(fit, edit, takeFile) {
  const { number } = fieldsOf(fit.figure, "/held_under/0", edit.changed);
  const needs = fit.way === "front" ? "size at the start and at the end" : "size at the end";
  return [
    grid(wide(fieldsOf(fit, "", edit.redraw).choice("What to fit", "way", WAYS))),
    fit.way === "figure"
      ? [
          hint("An annual report may say, for example, that 95% of the region's fires were kept under 4 ha."),
          roomy(number("Share of fires (%)", "share"), number("Kept under", "size", "size")),
        ]
      : [
          historyChooser(`Drop a history here, or choose one. It needs each fire's ${needs}.`, takeFile),
          fit.history && columnFields(fit, edit),
        ],
    fit.way !== "front" &&
      (fit.history || fit.way === "figure") &&
      group(
        "A typical fire",
        hint(
          "These count for fires whose own fuel and weather are not known. Left empty, they are timber and an ordinary summer afternoon.",
        ),
        grid(fuelField(fit, "", edit, "")),
        typedWeather(fit.weather, "", edit, false),
      ),
  ];
}

function sizesToCheck({ above, area }) {
  // Not on commas: 1,000 must not become 1 and 0.
  const sizes = above
    .split(/[,;]?\s+/)
    .filter(Boolean)
    .map((text) => readNumber(text));
  if (sizes.some(Number.isNaN)) throw fieldError("/above", "Give numbers with spaces between them, such as 2 40 200.");
  return sizes.length ? sizes : usualSizes(area);
}

export function toCalibration({ way, history, chosen, covariates, figure, fuel_type: fuel, weather }) {
  const typical = (system) =>
    stated({ fuel_type: fuel, weather: converted(stated(weather), shown, system), measures: system });
  if (way === "figure") {
    if (!(figure.share > 1 && figure.share < 100))
      throw fieldError("/held_under/0/share", "Give a percentage above 1 and under 100.");
    const own = { size: shown(figure.size ?? null, "size"), share: figure.share / 100 };
    return {
      model: "level",
      area: measures() === "us" ? "acre" : "hectare",
      held_under: [own],
      ...typical(measures()),
    };
  }
  if (!history) throw fieldError("/records", "Choose a history.");
  if (!chosen.area) throw fieldError("/area", "Choose the unit of the file's sizes.");
  const ticked = Object.keys(covariates).filter((name) => covariates[name]);
  const own =
    way === "front" ? { covariate: ticked, above: sizesToCheck(chosen) } : { ...typical(chosen.measures), group: null };
  return stated({ model: way, records: history.records, ...chosen, above: null, ...own });
}
