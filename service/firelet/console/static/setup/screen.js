// Region and roster: what every new fire and every new board starts from.

import { make } from "../board/bar.js";
import { corrections, regionOfSetup, together, withId } from "../board/model.js";
import { desk } from "../board/store.js";
import { writeAddress } from "../common/address.js";
import { calibrationOptions, catalogue } from "../common/catalogue.js";
import { button, byId, fill, group, hint, html, roomy, row } from "../common/dom.js";
import { checkTyping, clearErrors, editing, fieldsOf, redrawn, showErrors } from "../common/fields.js";
import { copy, Link } from "../common/links.js";
import { chooseMeasures, measures } from "../common/measures.js";
import { counted, inWords } from "../common/words.js";
import { checkStakes, stakeFields } from "../fire/form.js";
import { askToPasteUnits } from "./paste.js";
import { chooseRegion, regionOptions, replaceSetup, saveSetup, setup } from "./region.js";
import {
  checkUnit,
  MOST_UNITS,
  newUnit,
  toResource,
  USUAL_FIGURES,
  unitFields,
  unitNames,
  withNames,
} from "./units.js";

const form = byId("setup-form");
const link = new Link("setup");

function changed() {
  saveSetup();
  fill("setup-copied");
  try {
    checkTyping(form);
    checkStakes(setup.region);
    unitNames(setup.roster).forEach((name, index, names) => {
      if (names.indexOf(name) < index) throw new Error(`Two units are called ${name}. Rename one.`);
      checkUnit(setup.roster[index], `/roster/${index}`);
    });
    clearErrors(form, byId("setup-error"));
  } catch (problem) {
    showErrors(form, byId("setup-error"), problem);
  }
}

function regionFields(edit) {
  const { choice } = fieldsOf(setup.region, "", changed);
  const chosen = { name: setup.region.name };
  const zones = Intl.supportedValuesOf("timeZone").map((zone) => [zone, zone.replaceAll("_", " ")]);
  const fuels = Object.entries(catalogue.fuels).map(([name, [title]]) => [name, title]);
  return group(
    "Region",
    hint("Choosing a region fills in the rest, and the measures at the top of the page. Then change whatever differs."),
    roomy(
      fieldsOf(
        chosen,
        "",
        editing(edit, () => chooseRegion(chosen.name)),
      ).choice("Where you work", "name", regionOptions()),
      choice("Calibration", "calibration", calibrationOptions()),
      choice("Fuels to list first", "fuels", fuels),
      choice("Time zone", "zone", zones),
    ),
    group(
      "Usual sizes at stake",
      hint(
        "The losses that a region starts with are round guesses. They decide what is worth sending, so put in your own.",
      ),
      stakeFields(setup.region, "", edit),
    ),
  );
}

// A pasted unit takes the place of the one with its name, so that an updated roster does not double.
function paste(units, notes) {
  const [names, given] = [unitNames(setup.roster), unitNames(units)];
  const added = units.filter((_, index) => !names.includes(given[index]));
  if (names.length + added.length > MOST_UNITS) throw new Error(`A roster has at most ${MOST_UNITS} units.`);
  setup.roster = [...setup.roster.map((unit, index) => units[given.indexOf(names[index])] ?? unit), ...added];
  const before = JSON.parse(sessionStorage.getItem("setup before") ?? "{}");
  sessionStorage.setItem("setup before", JSON.stringify({ ...before, pasted: [...(before.pasted ?? []), ...given] }));
  redraw();
  const [updated, others] = [units.length - added.length, names.filter((name) => !given.includes(name))];
  const words = [
    added.length > 0 && `Added ${counted(added.length, "unit")}.`,
    updated > 0 && `Updated ${counted(updated, "unit")}.`,
    updated > 0 && others.length > 0 && `Not in what was pasted, and still on the roster: ${inWords(others)}.`,
  ];
  fill("setup-status", [...words, ...notes].filter(Boolean).join(" "));
}

function remove(index) {
  const name = unitNames(setup.roster)[index];
  const [unit] = setup.roster.splice(index, 1);
  redraw();
  const undo = () => {
    setup.roster.splice(index, 0, unit);
    redraw();
  };
  fill("setup-removed", `${name} is off the roster. `, button("Put it back", undo, { class: "small" }));
}

function rosterFields(edit) {
  const { roster } = setup;
  const names = unitNames(roster);
  const add = () =>
    roster.push(
      newUnit({
        kind: roster.at(-1)?.kind ?? catalogue.kinds[0]?.[0],
        base: roster.at(-1)?.base,
        station: roster.at(-1)?.station,
        trip: roster.at(-1)?.trip,
      }),
    );
  return group(
    "Roster",
    hint(
      `A helitack crew and its helicopter are two units. Travel from a base is in a straight line. ${USUAL_FIGURES}`,
      desk.shared.isStored && ` When you leave this page, the board ${desk.shared.name} is changed to match.`,
    ),
    roster.map((unit, index) =>
      group(
        `Unit ${index + 1}`,
        html(
          "div",
          { class: "fields many" },
          Object.values(unitFields(unit, names[index], `/roster/${index}`, edit)),
          fieldsOf(unit, `/roster/${index}`, changed).text("Station", "station", { usual: "its base's name" }),
        ),
        button("Remove", () => remove(index), { class: "small", "aria-label": `Remove unit ${index + 1}` }),
      ),
    ),
    row(
      button("Add a unit", editing(edit, add), { disabled: roster.length >= MOST_UNITS }),
      button("Paste units", () => askToPasteUnits(() => withNames(roster), paste)),
    ),
  );
}

function redraw() {
  const edit = { changed, redraw };
  for (const name of ["status", "removed"]) fill(`setup-${name}`);
  redrawn(form, () => fill("setup-fields", regionFields(edit), rosterFields(edit)));
  changed();
}

// What was changed here is changed on the open board too, so that no screen orders a unit that is gone. A board that
// was not made from this roster may be another desk's, so it is changed only on request.
async function tellBoard() {
  const before = JSON.parse(sessionStorage.getItem("setup before") ?? "null");
  sessionStorage.removeItem("setup before");
  const { board, isStored } = desk.shared;
  if (!before || !isStored) return desk.shared.renew();
  const { units, region } = snapshot();
  /** @returns {BoardStep[]} */
  const changes = ({ id }) => {
    const [old, unit, listed] = [withId(before.units, id), withId(units, id), withId(board.units, id)];
    if (!listed) return unit && !old ? [{ type: "add", unit }] : [];
    if (listed.at && !unit?.count) return [];
    // A sheet says who is on duty now, whatever the board was told since the roster last said so.
    const known = { ...(old ?? unit), ...(before.pasted?.includes(id) && !listed.at && { count: listed.count }) };
    return unit ? corrections({ unit: id }, known, unit) : [{ type: "remove", unit: id }];
  };
  const everyUnit = [...before.units, ...units.filter(({ id }) => !withId(before.units, id))];
  const events = [...everyUnit.flatMap(changes), ...corrections({}, { region: before.region }, { region })];
  const isOwn = board.units.length
    ? before.units.some(({ id }) => withId(board.units, id))
    : Boolean(desk.shared.done) || (Boolean(before.region.name) && before.region.name === board.region.name);
  const question = `The board ${board.name} was not made from this browser's roster. Change it too, for everyone?`;
  if (events.length && (isOwn || confirm(question)))
    await make(together(events), "Change the board as the roster was changed.");
}

/** @returns {{units: Api["Unit"][], region: object}} */
const snapshot = () => ({ units: withNames(setup.roster).map(toResource), region: regionOfSetup() });

addEventListener("storage", ({ key }) => key === "setup" && redraw());
byId("setup-link").onclick = async () => copy("setup-copied", await link.address(setup));

export default {
  async open(packed) {
    let status = "";
    if (!sessionStorage.getItem("setup before")) sessionStorage.setItem("setup before", JSON.stringify(snapshot()));
    try {
      const given = await link.read(packed);
      const isUnused = !setup.region.name && !setup.roster.length;
      if (given && (isUnused || confirm("Replace this browser's region and roster with those of the link?"))) {
        replaceSetup(given.state);
        chooseMeasures(measures());
      }
    } catch {
      status = "The link is damaged, so nothing was changed.";
    }
    writeAddress("setup", "#setup");
    redraw();
    fill("setup-status", status);
  },
  close() {
    fill("setup-removed");
    return tellBoard();
  },
  remeasure: redraw,
};
