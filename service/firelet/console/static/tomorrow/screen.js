// Tomorrow: where each unit of the roster should wait.

import { defaults, kindName } from "../common/catalogue.js";
import { hoursBetween, inZone, later, now } from "../common/clock.js";
import { button, fill, fold, group, hint, html, roomy, row, table } from "../common/dom.js";
import { editing, fieldsOf, removeButton } from "../common/fields.js";
import { historyChooser, readHistory } from "../common/history.js";
import { like } from "../common/links.js";
import { stored, unit } from "../common/measures.js";
import { hasPlace } from "../common/place.js";
import { Sheet } from "../common/sheet.js";
import { counted, duration, inWords, named, percent, rough, when } from "../common/words.js";
import { fuelField, typedWeather } from "../fire/form.js";
import { pointAt } from "../map/base.js";
import { FireMap } from "../map/map.js";
import { placeField } from "../map/picker.js";
import { legend } from "../map/symbols.js";
import { setup } from "../setup/region.js";
import { RULES, withNames } from "../setup/units.js";
import { BASE, homeBases, TOMORROW, toBasing, USUAL_RADIUS, ZONE } from "./question.js";

const ZONE_KEY = { text: "a zone of starts", path: "M-7-6h14v12h-14z", colour: "#e69f0055" };
const KM_IN_DEGREE = 111.2;
const map = new FireMap("tomorrow-map", "Map of the bases, the zones and the moves");
const sheet = new Sheet("tomorrow", "basing", TOMORROW, { fields, draw, request: () => toBasing(state, history) });
const { state } = sheet;
let history = null;
let leftOver = "";

async function takeHistory(file) {
  try {
    history = await readHistory(file);
    state.history = history.name;
    sheet.redraw();
  } catch (problem) {
    sheet.refuse(problem);
  }
}

function zoneFields(zone, index, edit) {
  const at = `/zones/${index}`;
  const { text, number } = fieldsOf(zone, at, edit.changed);
  return group(
    `Zone ${index + 1}`,
    roomy(
      text("Name", "id", { usual: `Zone ${index + 1}` }),
      placeField("Its middle", at, zone, edit.changed),
      number("Radius", "radius", "distance", { usual: USUAL_RADIUS }),
      number("Starts expected", "count"),
      fuelField(zone, at, edit),
    ),
    fold(`weather ${index}`, "If its weather differs", typedWeather(zone.weather, at, edit, false)),
    removeButton(`zone ${index + 1}`, edit, () => state.zones.splice(index, 1)),
  );
}

function startFields(edit) {
  const forget = editing(edit, () => {
    [history, state.history] = [null, ""];
  });
  if (history)
    return [
      row(
        html("span", {}, "The zones are made from ", html("b", {}, history.name)),
        button("Type zones instead", forget, { class: "small" }),
      ),
      roomy(
        fieldsOf(history, "", edit.changed).choice("Time of each report", "time", history.columns, {
          pointer: "/seen_at",
        }),
        fieldsOf(state, "", edit.changed).number("Starts expected in all", "starts", null, {
          usual: "the season's mean",
        }),
      ),
    ];
  const add = () => state.zones.push(like(ZONE, { fuel_type: state.zones.at(-1)?.fuel_type }));
  const lost = `The zones were last made from ${state.history}. A browser does not keep a file, so choose it again.`;
  return [
    state.history && !state.zones.length && html("p", { class: "notice" }, lost),
    state.zones.map((zone, index) => zoneFields(zone, index, edit)),
    row(button("Add a zone", editing(edit, add))),
    historyChooser(
      "Or make the zones from past fires at this time of year. The file needs their places and dates.",
      takeHistory,
    ),
  ];
}

function baseFields(edit) {
  const roster = withNames(setup.roster);
  const homes = homeBases(state, roster);
  const homeless = roster.filter(({ base }) => !hasPlace(base)).map(({ id }) => id);
  const room = (owner, index, label) =>
    fieldsOf(owner, `/bases/${index}`, edit.changed).number(label, "capacity", null, { usual: "no limit" });
  const other = (base, index) =>
    roomy(
      fieldsOf(base, `/bases/${homes.length + index}`, edit.changed).text("Name of the base", "id", {
        usual: `Base ${index + 1}`,
      }),
      placeField("Its place", `/bases/${homes.length + index}`, base, edit.changed),
      room(base, homes.length + index, "Room for units"),
      removeButton(`base ${index + 1}`, edit, () => state.bases.splice(index, 1)),
    );
  return [
    hint(
      homes.length ? "These are the bases of your " : "No unit has a base yet. Give them their bases in your ",
      html("a", { href: "#setup" }, "roster"),
      ". ",
      homeless.length > 0 && `Left out, for want of a base: ${inWords(homeless)}.`,
    ),
    roomy(
      homes.map((home, index) =>
        room(
          home.room,
          index,
          `Room at ${home.id} (${named(Object.fromEntries(home.units.map(({ id, count }) => [id, count])))})`,
        ),
      ),
    ),
    state.bases.map(other),
    row(
      button(
        "Add a base",
        editing(edit, () => state.bases.push({ ...BASE })),
      ),
    ),
  ];
}

function fields(edit) {
  const { time, number, choice } = fieldsOf(state, "", edit.changed);
  return [
    html("p", { class: "notice" }, leftOver),
    roomy(
      time("Most starts come round", "time", () => setup.region.zone),
      number("Cost of moving one unit", "move_cost", null, { usual: defaults.move_cost }),
      choice("Each fire gets", "rule", RULES),
    ),
    group(
      "Weather at that hour",
      defaults.sources.weather && hint("Leave it empty to have it looked up for each zone."),
      typedWeather(state.weather, "", edit, false),
    ),
    group("Where fires will start", startFields(edit)),
    group("Where units may wait", baseFields(edit)),
  ];
}

function circle({ latitude, longitude, radius }, system) {
  const degrees = stored(radius, "distance", system) / KM_IN_DEGREE;
  const point = (angle) =>
    pointAt({
      latitude: latitude + degrees * Math.cos(angle),
      longitude: longitude + (degrees * Math.sin(angle)) / Math.cos((latitude * Math.PI) / 180),
    });
  return { ring: Array.from({ length: 49 }, (_, step) => point((step * Math.PI) / 24)), colour: ZONE_KEY.colour };
}

// The form is not printed, so the plan itself says what it was made for.
function premises({ weather, zones, available }, system) {
  const said = ({ temperature, relative_humidity: humidity, wind_speed: wind }) =>
    `${rough(temperature)} ${unit("temperature", system)}, ${humidity}% humidity and a wind of ${rough(wind)} ${unit("speed", system)}`;
  const own = zones.filter((zone) => zone.weather?.wind_speed !== undefined);
  const homeless = withNames(setup.roster).filter(({ id }) => !available.some((one) => one.id === id));
  return [
    weather && `The weather is ${said(weather)}.`,
    ...(weather ? own.map((zone) => `In ${zone.id} it is ${said(zone.weather)}.`) : []),
    homeless.length > 0 && `Left out, for want of a base: ${inWords(homeless.map(({ id }) => id))}.`,
  ]
    .filter(Boolean)
    .join(" ");
}

/** @param {Api["BasingResult"]} result */
function draw(result, request) {
  const { placements, zones, measures: system } = result;
  const moves = placements.filter(({ base, home }) => base !== home);
  const at = (name) => pointAt(request.bases.find(({ id }) => id === name));
  const total = (list) => list.reduce((sum, { count }) => sum + count, 0);
  const before = (text) => html("span", { class: "hint" }, ` (${text} if nobody moves)`);
  const zoneRow = (zone) => [
    zone.id,
    rough(zone.count),
    [duration(zone.response_minutes), moves.length > 0 && before(duration(zone.response_minutes_at_home))],
    ...zone.escape.map(({ probability }, i) => [
      percent(probability),
      moves.length > 0 && before(percent(zone.escape_at_home[i].probability)),
    ]),
  ];
  const sizes = zones[0].escape.map(({ threshold }) => `A start reaches ${threshold} ${unit("size", system)}`);
  const more = result.worth_of_one_more.map(
    ({ kind, base, saves }) => `another ${kindName(kind).toLowerCase()} at ${base} would avoid ${rough(saves)}`,
  );
  fill(
    "tomorrow-answer",
    `${moves.length ? `Move ${counted(total(moves), "unit")}` : "Leave every unit at home"} for ${when(request.time)}.`,
  );
  fill(
    "tomorrow-tables",
    table(
      "Where each unit waits",
      ["Unit", "Waits at", "Its home"],
      [...moves, ...placements.filter((one) => !moves.includes(one))].map(({ id, count, base, home }) => [
        named({ [id]: count }),
        base === home ? base : html("b", {}, `Move to ${base}`),
        home,
      ]),
    ),
    table("Each zone", ["Zone", "Starts", "A crew is at work in", ...sizes], zones.map(zoneRow)),
    hint(`If you could get one more unit: ${more.join("; ")}.`),
    hint(premises(request, system)),
  );
  const bases = request.bases.map(({ id }) => ({
    ...at(id),
    name: `${id} (${total(placements.filter(({ base }) => base === id))})`,
    symbol: "base",
    isLabelled: true,
  }));
  const middles = zones.map((zone) => ({ ...pointAt(zone), name: zone.id, symbol: "none", isLabelled: true }));
  map.show(
    [...bases, ...middles],
    moves.map(({ base, home }) => [at(home), at(base)]),
    zones.map((zone) => circle(zone, system)),
  );
  map.fit();
  fill("tomorrow-legend", legend("Lines are moves.", ["base", ZONE_KEY]));
}

export default {
  open() {
    const present = now(setup.region.zone);
    if (state.time && hoursBetween(state.time, present) > 0)
      leftOver = `The weather and the starts are still those for ${when(state.time)}. Check them.`;
    if (!state.time || hoursBetween(state.time, present) > 0) {
      const isBeforeDawn = present.slice(11, 13) < "05";
      state.time = inZone(`${later(present, isBeforeDawn ? 0 : 24).slice(0, 10)}T14:00`, setup.region.zone);
    }
    sheet.redraw();
  },
  drop: takeHistory,
  remeasure: () => sheet.redraw(),
};
