// The units of one fire: the board's own, with ticks for "what if", and any that are added for this question alone.

import { whereabouts } from "../board/cards.js";
import { kindName } from "../common/catalogue.js";
import { button, fold, grid, group, hint, html, row } from "../common/dom.js";
import { editing, fieldsOf, removeButton } from "../common/fields.js";
import { inWords, named } from "../common/words.js";
import { setup } from "../setup/region.js";
import { MOST_UNITS, newUnit, USUAL_FIGURES, unitFields, unitNames, withNames } from "../setup/units.js";
import { countedUnits, isOffBoard, pointerOf } from "./state.js";

const OTHERWISE = [
  ["nobody", "Nobody"],
  ["usual", "The response that such fires usually get"],
];

function tick(label, checked, edit, change) {
  const onchange = ({ target }) => editing(edit, () => change(target.checked))();
  return html("label", { class: "check" }, html("input", { type: "checkbox", checked, onchange }), label);
}

/** The answer fills in when each unit would be at work. @param {BoardUnit} unit */
function title({ kind, count }, name, words = "") {
  const kindText = name.startsWith(kindName(kind || undefined)) ? "" : kindName(kind || undefined).toLowerCase();
  const more = html(
    "span",
    { class: "hint" },
    [kindText, words].filter(Boolean).join(", "),
    !words && html("span", { "data-unit": name }),
  );
  return [html("b", {}, named({ [name]: count })), " ", more];
}

const line = (name, ticks, ...rest) =>
  html("div", { class: "unit", role: "group", "aria-label": name }, html("div", { class: "ticks" }, ticks), rest);

function ownLine(state, unit, name, edit) {
  const at = pointerOf(state, unit);
  const { id, kind, count, cost, duration, night } = unitFields(unit, name, at, edit);
  const minutes = fieldsOf(unit, at, edit.changed).minutes(
    "Minutes away",
    Number.isFinite(unit.arrival) ? "arrival" : "trip",
    { pointer: "/arrival" },
  );
  const index = state.units.indexOf(unit);
  return line(
    name,
    tick("Sent", Boolean(unit.isSent), edit, (isSent) => Object.assign(unit, { isSent })),
    fold(
      `unit ${index}`,
      title(unit, name),
      grid(id, kind, count, minutes, !unit.isSent && cost, duration, night),
      row(
        removeButton(name, edit, () => state.units.splice(index, 1)),
        hint(USUAL_FIGURES),
      ),
    ),
  );
}

function freeLine(state, { unit, supposed, isLeftOut }, edit) {
  const { id, count } = unit;
  const suppose = (isOn) => Object.assign(state, { supposed: { ...state.supposed, [id]: isOn ? count : 0 } });
  const leave = (isOn) =>
    Object.assign(state, { without: isOn ? [...state.without, id] : state.without.filter((other) => other !== id) });
  return line(
    id,
    [tick("As if sent", supposed > 0, edit, suppose), tick("Without", isLeftOut, edit, leave)],
    html("p", {}, title(unit, id)),
  );
}

function plannedLine(state, { id, unit, count, follows }, edit) {
  const drop = () => Object.assign(state, { coming: state.coming.filter((one) => one.id !== id) });
  const words = follows
    ? "which follows in the plan once its own fire is held, and is not counted here"
    : `which the plan moves here from ${unit.at}`;
  return line(
    id,
    !follows && tick("As if sent", true, edit, drop),
    html("p", {}, title({ ...unit, count }, id, words)),
  );
}

/** @param {Board} board */
export function unitLines(state, board, edit) {
  const { units } = state;
  const { here, free, planned, away } = countedUnits(state, board);
  const names = unitNames(units);
  const add = () => {
    if (!units.length) state.otherwise = "nobody";
    units.push(newUnit({ trip: 1 }));
    edit.redraw();
    const added = /** @type {any} */ (document.querySelector(`#fire-form [data-name="unit ${units.length - 1}"]`));
    added.open = true;
    added.querySelector("select").focus();
  };
  const leaves = ({ id }) => (state.leaving.includes(id) ? ", until the plan moves it now" : "");
  const isOpen =
    Boolean(state.calibration) &&
    !here.length &&
    planned.every(({ follows }) => follows) &&
    !units.some(({ isSent }) => isSent) &&
    !free.some(({ supposed }) => supposed);
  return group(
    "Units",
    hint(
      units.length + here.length + free.length
        ? `Firelet chooses among those that are free. A tick only asks what if, and sends nothing.${state.onBoard && state.without.length ? " Those that the plan wants elsewhere start as Without." : ""}`
        : ["Add units here for an order, or keep them in the ", html("a", { href: "#setup" }, "roster"), "."],
    ),
    state.usesBoard &&
      board.units.length > 0 &&
      isOffBoard(state, board) &&
      hint(`The units of the board ${board.name} are left out, since this place is outside that board's region.`),
    isOffBoard(state, board) &&
      !units.length &&
      setup.roster.length > 0 &&
      row(
        button(
          "Use the units of my roster",
          editing(edit, () => Object.assign(state, { units: withNames(setup.roster), otherwise: "nobody" })),
        ),
      ),
    here.map((unit) =>
      line(unit.id, null, html("p", {}, title(unit, unit.id, whereabouts(board, unit) + leaves(unit)))),
    ),
    planned.map((one) => plannedLine(state, one, edit)),
    free.map((one) => freeLine(state, one, edit)),
    units.map((unit, index) => ownLine(state, unit, names[index], edit)),
    away.length > 0 &&
      hint(
        `Left out: ${inWords(away.map(({ id, at, count }) => `${id} (${at ? `at ${at}` : count ? "no base or minutes away" : "stood down"})`))}.`,
      ),
    row(button("Add a unit", add, { disabled: units.length >= MOST_UNITS })),
    isOpen && fieldsOf(state, "", edit.changed).choice("While no unit is sent, count on", "otherwise", OTHERWISE),
  );
}
