// The fields of the fires and of the units.

import { catalogue } from "../common/catalogue.js";
import { button, html } from "../common/dom.js";
import { fieldsOf, wide } from "../common/fields.js";
import { area } from "../common/words.js";
import * as form from "../fire/form.js";
import { fireName, newUnit, pinOf } from "./state.js";

const TRAVEL = [
  ["base", "From a base"],
  ["stated", "Minutes to each fire"],
];

function fireFields(day, fire, index, edit) {
  const at = `/fires/${index}`;
  return form.fold(
    `fire ${fire.key}`,
    `${fireName(day, fire)}${fire.size ? `, ${area(fire.size)}` : ""}`,
    form.reportFields(fire, day.calibration, at, edit),
    form.group("Weather", form.weatherFields(fire, at, edit)),
    form.group("Already on its way", form.resourceFields(fire, at, edit, false)),
    form.group("At stake", form.thresholdFields(fire, at, edit)),
    form.removeButton(day.fires, fire, fireName(day, fire), edit),
  );
}

function travelFields(day, one, at, edit) {
  if (one.travel === "stated") {
    const { number } = fieldsOf(one.minutes, `${at}/arrival`, edit.changed);
    const minutes = day.fires.map((fire) =>
      number(`Minutes to ${fireName(day, fire)}`, fire.key, `/${fireName(day, fire)}`),
    );
    return [form.grid(minutes), form.hint("From each fire's report. It cannot go to one that is left empty.")];
  }
  const { number } = fieldsOf(one, at, edit.changed);
  return form.grid(
    number("Base latitude", "latitude", "/base/latitude"),
    number("Base longitude", "longitude", "/base/longitude"),
    button("Set on the map", () => edit.place(one), { class: "small" }),
    number("Speed", "speed", "/speed", "speed"),
    number("Minutes to leave", "getaway", "/getaway"),
  );
}

function unitFields(day, one, index, edit) {
  const at = `/available/${index}`;
  const { number, text, choice } = fieldsOf(one, at, edit.changed);
  const fires = day.fires.map((fire) => [fire.key, fireName(day, fire)]);
  if (!pinOf(day, one)) one.pin = "";
  return form.group(
    `Unit ${index + 1}`,
    form.grid(
      choice("Kind", "kind", "/kind", catalogue.kinds),
      text("Call sign", "name", "/id"),
      number("How many", "count", "/count"),
      number("Cost of one", "cost", "/cost"),
      wide(choice("Travel", "travel", "/travel", TRAVEL, edit.redraw)),
    ),
    travelFields(day, one, at, edit),
    form.grid(
      number("Hours of work", "hours", "/duration"),
      wide(choice("Pinned to", "pin", "/pin", [["", "No fire"], ...fires], edit.pinned)),
    ),
    form.removeButton(day.units, one, `unit ${index + 1}`, edit),
  );
}

// `edit` has `changed`, `redraw`, `addFire`, `place(unit)` and `pinned`.
export function dayFields(day, edit) {
  const own = fieldsOf(day, "", edit.changed);
  const shared = fieldsOf(day.shared, "/shared", edit.changed);
  const like = () =>
    newUnit({ kind: catalogue.kinds[0]?.[0], ...structuredClone(day.units.at(-1)), name: "", pin: "" });
  return [
    form.group(
      "Fires",
      day.fires.map((fire, index) => fireFields(day, fire, index, edit)),
      html(
        "div",
        { class: "row" },
        button("Add a fire", edit.addFire),
        html("a", { href: "#today" }, "Pick from today's"),
      ),
    ),
    form.group(
      "Where a fire states none",
      form.grid(
        form.typedWeather(day.shared, "/shared", edit),
        wide(shared.choice("Fuel", "fuel", "/fuel", form.fuelOptions())),
        shared.number("Loss at each size", "loss", "/loss"),
        wide(shared.number("Spread of the head", "spread", "/spread", "spread")),
      ),
      own.choice("Spread comes from", "calibration", "/calibration", form.calibrationOptions(true), edit.redraw),
    ),
    form.group(
      "Units",
      day.units.map((one, index) => unitFields(day, one, index, edit)),
      form.addButton("Add a unit", day.units, like, edit, 200),
      form.fold(
        "leaving",
        "When they leave their bases",
        form.hint("Left empty, travel counts from each fire's report."),
        form.grid(
          wide(own.text("They leave at", "time", "/time", "datetime-local")),
          own.number("Hours from UTC", "offset", "/offset"),
        ),
      ),
    ),
  ];
}
