// Last season: what the roster, and some changes to it, would have made of past fires.

import { isAircraft } from "../common/catalogue.js";
import { HOUR, wallText } from "../common/clock.js";
import { button, byId, fill, group, hint, html, roomy, row, table } from "../common/dom.js";
import { editing, fieldsOf, removeButton } from "../common/fields.js";
import { picture } from "../common/files.js";
import { AREAS, DECIMALS, historyChooser, readHistory, WEATHER_MEASURES } from "../common/history.js";
import { AREA_SIGNS } from "../common/measures.js";
import { Sheet } from "../common/sheet.js";
import { counted, duration, named, rough, short } from "../common/words.js";
import { setup } from "../setup/region.js";
import { RULES, withNames } from "../setup/units.js";
import { CHANGE, SEASON, toReplay } from "./question.js";

const MOST_CHANGES = 9;
const CHANGES = [
  ["more", "One more like a unit"],
  ["fewer", "One fewer"],
  ["same", "The same units"],
];
const sheet = new Sheet("season", "replay", SEASON, { fields, draw, request: () => toReplay(state, history, chosen) });
const { state } = sheet;
let history = null;
let chosen = {};

// Of a long history, the last year is offered.
async function takeHistory(file) {
  try {
    history = await readHistory(file);
    const {
      roles,
      time,
      area,
      measures,
      days: [first, last],
    } = history;
    const yearBefore = last && wallText(Date.parse(last) - 364 * 24 * HOUR).slice(0, 10);
    const period = { first_day: yearBefore > first ? yearBefore : "", last_day: "" };
    chosen = {
      seen_at: time ?? "",
      size: roles.size ?? "",
      final_size: roles.final_size ?? "",
      area,
      measures,
      ...period,
    };
    sheet.redraw();
  } catch (problem) {
    sheet.refuse(problem);
  }
}

function columnFields(edit) {
  const { choice, text } = fieldsOf(chosen, "", edit.changed);
  const { name, columns, days } = history;
  return [
    hint(
      html("b", {}, name),
      days[0] && ` has fires from ${days[0]} to ${days[1]}`,
      ". The choices below are guessed. Check each.",
    ),
    roomy(
      choice("Time of each report", "seen_at", columns),
      choice("Size when first seen, if known", "size", columns),
      choice("Final size, to compare with", "final_size", columns),
      choice("Unit of the sizes", "area", AREAS),
      choice("Decimal mark", "decimal", DECIMALS),
      choice("Units of the weather", "measures", WEATHER_MEASURES),
      text("First day to replay", "first_day", { type: "date" }),
      text("Last day to replay", "last_day", { type: "date" }),
    ),
  ];
}

function fields(edit) {
  const roster = withNames(setup.roster);
  const units = roster.map(({ id }) => [id, id]);
  const changeFields = (change, index) => {
    const { choice } = fieldsOf(change, `/variants/${index + 1}`, edit.changed);
    return roomy(
      choice("Change", "change", CHANGES, { after: edit.redraw }),
      change.change !== "same" && choice("Which unit", "unit", units, { pointer: "/available" }),
      choice("Each fire then gets", "rule", [["", "The same as now"], ...RULES]),
      removeButton(`change ${index + 1}`, edit, () => state.changes.splice(index, 1)),
    );
  };
  return [
    historyChooser(
      "Drop a file of past fires here, or choose one. It needs each fire's place and time of report.",
      takeHistory,
    ),
    history && columnFields(edit),
    group(
      "The roster as it is",
      hint(
        roster.length
          ? `${named(Object.fromEntries(roster.map(({ id, count }) => [id, count])))} are on your `
          : "No unit is on your ",
        html("a", { href: "#setup" }, "roster"),
        ". They alone go to every fire in the file, so it should have your own district's.",
      ),
      roomy(fieldsOf(state, "/variants/0", edit.changed).choice("Each fire gets", "rule", RULES)),
    ),
    group(
      "What to compare it with",
      state.changes.map(changeFields),
      row(button("Add a change", editing(edit, addChange), { disabled: state.changes.length >= MOST_CHANGES })),
    ),
  ];
}

function addChange() {
  const roster = withNames(setup.roster);
  state.changes.push({ ...CHANGE, unit: (roster.find((unit) => !isAircraft(unit)) ?? roster[0])?.id ?? "" });
}

const signed = (value) => `${value > 0 ? "+" : value < 0 ? "−" : ""}${rough(Math.abs(value))}`;

/** @param {Api["ReplayResult"]} result */
async function draw({ variants, seen, fires, area }, _, fetchAs) {
  const [{ days, units, worst_days: worst, escapes }] = variants;
  const sizes = escapes.map(({ threshold }) => `Reach ${short(threshold)} ${AREA_SIGNS[area]}`);
  const difference = ({ difference: value, difference_between: between }, index) => {
    const [low, high] = between.map(signed);
    return index ? `${signed(value)}${low === high ? "" : ` (${low} to ${high})`}` : "";
  };
  // A loss has as many digits as show the least change in it.
  const least = Math.min(...variants.map(({ difference: value, loss }) => Math.abs(value / loss) || 1));
  const digits = Math.min(2 + Math.max(Math.ceil(-Math.log10(least)) - 1, 0), 4);
  fill("season-answer", `${counted(fires, "fire")} from ${days[0].date} to ${days.at(-1)?.date}, replayed.`);
  fill(
    "season-tables",
    table(
      "Until a crew is at work",
      ["Roster", "Half of the fires", "Nine in ten", "Found no crew free"],
      variants.map((one) => [
        one.id,
        duration(one.median_response_minutes),
        duration(one.slow_response_minutes),
        short(Math.round(one.waited)),
      ]),
    ),
    table(
      "What that comes to, within the model",
      ["Roster", ...sizes, "Expected loss", "Change in it", "Cost of sending"],
      [
        ...variants.map((one, index) => [
          one.id,
          ...one.escapes.map(({ expected }) => short(expected)),
          short(Number(one.loss.toPrecision(digits))),
          difference(one, index),
          rough(one.cost),
        ]),
        ...(seen ? [["What really happened", ...seen.map(({ count }) => short(count)), "", "", ""]] : []),
      ],
    ),
    hint("The cost of keeping a unit on the roster is not counted."),
  );
  fill(
    "season-more",
    table(
      "The worst days, with the roster as it is",
      ["Day", "Fires", "Found no crew free", "Expected loss"],
      worst.map((day) => [day.date, day.fires, short(Math.round(day.waited)), rough(day.loss)]),
    ),
    table(
      "Each unit's work, with the roster as it is",
      ["Unit", "Fires", "Hours"],
      units.map((one) => [one.id, short(Math.round(one.fires)), short(Math.round(one.hours))]),
    ),
  );
  URL.revokeObjectURL(byId("season-chart").querySelector("img")?.src ?? "");
  fill("season-chart");
  fill(
    "season-chart",
    picture(await (await fetchAs("svg")).blob(), "Chart: waits, escapes and loss through the season"),
  );
}

export default {
  open() {
    if (!state.changes.length && setup.roster.length && !history) addChange();
    sheet.redraw();
  },
  drop: takeHistory,
};
