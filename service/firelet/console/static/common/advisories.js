// Advisories and notes in the words of the forms, with a way to the field that each is about.

import { button, html } from "./dom.js";
import { forPeople, spoken } from "./terms.js";
import { capital } from "./words.js";

// The label of each field that an advisory can point to.
const LABELS = {
  "/fire/spread_rate": "Spread of the head",
  "/fire/latitude": "Place",
  "/fire/fuel_type": "Fuel",
  "/fire/time": "Reported at",
  "/calibration": "Calibration",
  "/weather": "Weather",
  "/thresholds": "Sizes at stake",
  "/losses": "Sizes at stake",
  "/night": "Can fly at night",
  "/duration": "Hours of work",
  "/arrival": "Minutes away",
  "/resources": "Units",
  "/time": "Time now",
};
export const OF_A_UNIT = ["/night", "/duration", "/arrival", "/resources"];
const LARGER = "Add a larger size at stake.";
const OWN_LEVEL = "Your own region's level can be set under Calibrate.";
// What to say in place of the API's remedy, by code.
const REMEDIES = {
  "outside-calibration": "If you have seen the spread, enter it and choose “My own rate of spread” as the calibration.",
  "outside-region": OWN_LEVEL,
  "unlike-history": `If that roster is the real one, the level of risk is off. ${OWN_LEVEL}`,
  "check-percentage": "Give it in percent.",
  "check-time": "If that is wrong, give the file's hours from UTC.",
  "check-wind-unit": "If that is wrong, add the unit to the column's heading.",
  "check-fuel": "If it is burning in another, choose that.",
  "lookup-failed": "Type it in, or try again.",
  "threshold-passed": LARGER,
  "threshold-lost": LARGER,
  "no-losses": "Give each size at stake its loss.",
  "no-stakes": "Give each size at stake its loss, under Region and roster.",
  "crews-leave": "If crews will be relieved, leave their hours of work empty.",
  "fire-waits": "To give it a crew now, press a crew's name and make every plan give it to this fire.",
  "fire-left": "To refuse the move, press Keep it there.",
  "aircraft-unused": "To use them, send units where they save most.",
  "within-noise": "",
  "check-departure": "",
  dark: "",
};

// A size that is passed is no news while a larger one lies ahead, and then there is nothing to remedy.
export const isPressing = ({ code, severity, remedy }) =>
  severity !== "info" && (code !== "threshold-passed" || remedy);

function item(advisory, lead) {
  const { code, text, remedy, field } = advisory;
  const ending = remedy && (REMEDIES[code] ?? spoken(remedy));
  const link =
    lead && LABELS[field] && button(`Go to ${LABELS[field]}`, () => lead(field, advisory), { class: "link" });
  return html("li", {}, [forPeople(text, remedy), ending].filter(Boolean).join(" "), " ", link);
}

// Gives the dangers and the cautions. `lead(pointer, advisory)` takes the user to a field.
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
  const said = advisories.map(({ text }) => text);
  const mild = advisories.filter((advisory) => !isPressing(advisory)).map((one) => item(one, null).textContent.trim());
  return [...mild, ...notes.filter((note) => !said.includes(note)).map(spoken)];
}
