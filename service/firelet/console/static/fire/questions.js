// What One fire asks, put together from the parts of a form, and the way to each of its fields.

import { withId } from "../board/model.js";
import { desk } from "../board/store.js";
import { OF_A_UNIT } from "../common/advisories.js";
import { calibrationOptions, canLookUp } from "../common/catalogue.js";
import { byId, fill, fold, grid, hint, html } from "../common/dom.js";
import { field, fieldsOf, goTo, menu, wide } from "../common/fields.js";
import { regionOptions, setup } from "../setup/region.js";
import { unitNames } from "../setup/units.js";
import * as form from "./form.js";
import { isOffBoard, pointerOf } from "./state.js";
import { unitLines } from "./units.js";

const DAYS = ["the same day", "the next day", ...[2, 3, 4, 5, 6, 7].map((days) => `${days} days later`)];
let isListedApart = false;

function unitList(state, edit) {
  isListedApart = isOffBoard(state, desk.shared.board);
  return Object.assign(unitLines(state, desk.shared.board, edit), { id: "fire-roster" });
}

// The place decides whether the board's units count, and is typed without the form being drawn again.
export function followPlace(state, edit) {
  if (isListedApart !== isOffBoard(state, desk.shared.board)) byId("fire-roster").replaceWith(unitList(state, edit));
}

function regionLine(state, takeRegion) {
  const { name } = setup.region;
  if (state.origin) return hint(state.origin);
  if (state.onBoard)
    return hint(
      `This is ${state.onBoard} of the `,
      html("a", { href: `#board=${state.boardName}` }, `board ${state.boardName}`),
      ". A change here only asks what if, until you put it there.",
    );
  const used = state.calibration ? `the calibration ${state.calibration}` : "its own rate of spread";
  if (state.isShared)
    return hint(
      `This fire came by a link, with ${used}, and its own losses and units. Press New fire for one of your own.`,
    );
  const other = state.calibration !== setup.region.calibration && `, but this fire uses ${used}.`;
  if (name) return hint("Region: ", html("a", { href: "#setup" }, name), other);
  const select = menu(regionOptions());
  select.onchange = () => takeRegion(select.value);
  return field("First choose your region. This browser will keep it.", "/region", select);
}

export function drawForm(state, edit, takeRegion) {
  const { incident, calibration } = state;
  const { text, choice, minutes, tick } = fieldsOf(state, "", edit.changed);
  const days = DAYS.map((day, i) => [`${i}`, day]);
  fill("fire-origin", regionLine(state, takeRegion));
  fill(
    "fire-fields",
    form.reportFields(incident, calibration, "", edit),
    html("p", { id: "fire-looked-up", class: "hint" }),
    form.weatherFields(incident, "", edit),
    unitList(state, edit),
    form.moreFields(incident, calibration, "", edit),
    form.stakesFold(incident, "", edit),
    form.valuesFold(incident, "", edit),
    fold(
      "question",
      "The calibration, and the times to answer for",
      grid(
        wide(choice("Calibration", "calibration", calibrationOptions(), { after: edit.redraw })),
        minutes("Minutes to the next report", "review"),
        text("Held by", "heldClock", { type: "time", pointer: "/times" }),
        wide(choice("Day", "heldDay", days, { pointer: "/horizon" })),
      ),
      (canLookUp() || state.lookup) && tick("Look up what is left empty", "lookup"),
    ),
  );
}

export function lead(state, pointer, { resource }) {
  const root = byId("fire-form");
  const isOfUnit = OF_A_UNIT.includes(pointer);
  const named = state.units[unitNames(state.units).indexOf(resource)];
  const unit = named ?? state.units.find((one) => pointer !== "/duration" || one.duration !== null);
  if (isOfUnit && withId(desk.shared.board.units, resource) && !named) location.hash = "board";
  else if (isOfUnit && !unit) root.querySelector("fieldset .row > button").focus();
  else goTo(root, isOfUnit ? pointerOf(state, unit) + pointer.replace("resources", "kind") : pointer);
  if (["/losses", "/thresholds"].includes(pointer) && !state.incident.thresholds.length) {
    const stakes = root.querySelector("[data-name=stakes]");
    stakes.open = true;
    stakes.querySelector("button").focus();
  }
}
