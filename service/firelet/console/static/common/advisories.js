// Advisories and notes in the words of the forms, with a way to the field that each is about.

import { button, html } from "./dom.js";
import { capital } from "./words.js";

// The API's names, as the labels have them.
const LABELS = {
  spread_rate: "spread of the head",
  fuel_type: "fuel",
  fire_type: "kind of fire",
  wind_speed: "wind",
  relative_humidity: "humidity",
  "fire.contained": "Contained",
  "fire.time": "time of report",
  "fire.spread_rate": "the spread of the head",
  ffmc: "FFMC",
  buildup_index: "Buildup Index",
  dead_1h: "1-hour fuel moisture",
  dead_10h: "10-hour fuel moisture",
  dead_100h: "100-hour fuel moisture",
  live_herbaceous: "live grass moisture",
  live_woody: "live shrub moisture",
  "with the operation calibration and model=level": "under Calibrate",
  threshold: "size at stake",
  thresholds: "sizes at stake",
  covariate: "field",
  covariates: "other details",
  age: "hours since it began",
  POOLandownerCategory: "landowner",
  POOState: "state",
  TotalIncidentPersonnel: "people assigned",
  PercentContained: "share contained",
  FireCause: "cause",
  FIRE_CAUSE: "cause",
  RSPNCE_TYP: "kind of response",
  STATUS: "status",
};
const SPACED =
  "slope_position percent_conifer percent_dead_fir foliar_moisture wind_adjustment length_to_breadth".split(" ");
const NAMES = new RegExp(
  String.raw`\b(${[...Object.keys(LABELS), ...SPACED].join("|").replaceAll(".", "\\.")})\b`,
  "g",
);

export const spoken = (text) => text.replace(NAMES, (name) => LABELS[name] ?? name.replaceAll("_", " "));

export const labelOf = (name) =>
  capital(
    spoken(name)
      .replaceAll("_", " ")
      .replace(/(?<=[a-z])(?=[A-Z])/g, " "),
  );

const OWN_SPREAD = "choose “My own rate of spread” as the calibration.";
const LARGER = "Add a larger size at stake.";
// For each code: the end of its field's pointer, that field's label, and what to say in place of the API's remedy.
const FIELDS = {
  "check-spread-rate": ["/fire/spread_rate", "Spread of the head"],
  "grew-faster": ["/fire/spread_rate", "Spread of the head"],
  "outside-calibration": ["/calibration", "Calibration", `If you have seen the spread, enter it and ${OWN_SPREAD}`],
  "outside-region": ["/calibration", "Calibration", "Your own region's fires can be fitted under Calibrate."],
  "check-place": ["/fire/latitude", "Place"],
  "check-percentage": [null, null, "Give it in percent."],
  "check-time": ["/weather", "Weather", "If that is wrong, give the file's hours from UTC."],
  "check-wind-unit": ["/weather", "Weather", "If that is wrong, add the unit to the column's heading."],
  "check-weather": ["/weather", "Weather"],
  "weather-ends": ["/weather", "Weather"],
  "forecast-elsewhere": ["/weather", "Weather"],
  "threshold-passed": ["/thresholds", "Sizes at stake", LARGER],
  "threshold-lost": ["/thresholds", "Sizes at stake", LARGER],
  "no-losses": ["/losses", "Sizes at stake", "Give each size at stake its loss."],
  dark: ["/night", "Can fly at night", ""],
  "crews-leave": ["/duration", "Hours of work", "If crews will be relieved, leave their hours of work empty."],
  "check-arrival": ["/trip", "Minutes away"],
  "no-ground": ["/kind", "Units"],
  "no-resources": ["/kind", "Units"],
  "fire-waits": [null, null, "To give it a crew now, press a crew's name and make every plan give it to this fire."],
  "fire-left": [null, null, "To refuse the move, press Keep it there."],
  "check-departure": ["/time", "Time now", ""],
  // The console's own.
  "no-weather": ["/weather", "Weather"],
  "no-fuel": ["/fire/fuel_type", "Fuel"],
  "check-date": ["/fire/time", "Reported at"],
};

// A size that is passed is no news while a larger one lies ahead, and then there is nothing to remedy.
export const isPressing = ({ code, severity, remedy }) =>
  severity !== "info" && (code !== "threshold-passed" || remedy);

function item(advisory, lead) {
  const { code, text, remedy } = advisory;
  const [pointer, label, ownRemedy = remedy] = FIELDS[code] ?? [];
  const words = spoken(remedy ? text.slice(0, -remedy.length) + ownRemedy : text);
  const link = pointer && button(`Go to ${label}`, () => lead(pointer, advisory), { class: "link" });
  return html("li", {}, words, " ", link);
}

// `lead(pointer, advisory)` takes the user to a field.
export function advisoryLists(advisories, lead) {
  return ["danger", "caution"].map((severity) => {
    const own = advisories.filter((advisory) => advisory.severity === severity && isPressing(advisory));
    const list = html(
      "ul",
      {},
      own.map((advisory) => item(advisory, lead)),
    );
    return own.length > 0 && html("div", { class: severity }, html("b", {}, capital(severity)), list);
  });
}

// The notes of a result, without those that `advisoryLists` shows.
export function otherNotes({ notes, advisories }) {
  const shown = advisories.filter(isPressing).map(({ text }) => text);
  return notes.filter((note) => !shown.includes(note)).map(spoken);
}
