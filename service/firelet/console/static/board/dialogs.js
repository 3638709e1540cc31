// The forms of the board. Each gets the `SharedBoard`, and sends it one event.

import { post } from "../common/api.js";
import { calibrationOptions, canLookUp, isOutside } from "../common/catalogue.js";
import { hoursBetween, now } from "../common/clock.js";
import { ask } from "../common/dialog.js";
import { button, fold, grid, group, hint, html, row } from "../common/dom.js";
import { editing, field, fieldError, fieldsOf, removeButton, wide } from "../common/fields.js";
import { placeText } from "../common/place.js";
import * as form from "../fire/form.js";
import { asIncident, stated, toEntry, toRequest } from "../fire/incident.js";
import { askForReport } from "../fire/reports.js";
import { fromBoard, toAttack } from "../fire/state.js";
import { setup, usualStakes } from "../setup/region.js";
import {
  checkUnit,
  costOf,
  fromResource,
  newUnit,
  toResource,
  USUAL_FIGURES,
  unitFields,
  unitNames,
} from "../setup/units.js";
import { make } from "./bar.js";
import { likeLatest, sender } from "./forms.js";
import { checkNotAhead, corrections, nextFireName, presentOf, withId, zoneOfBoard } from "./model.js";

function checkName(list, old, id, at) {
  if (id !== old?.id && withId(list, id)) throw fieldError(`${at}/id`, "Another on this board has that name.");
}

function committedLines({ resources = [] }, edit) {
  const line = (resource, index) =>
    row(
      resource.id,
      removeButton(resource.id, edit, () => resources.splice(index, 1)),
    );
  return resources.length > 0 && group("At this fire, and not among the board's units", resources.map(line));
}

// Without `old`, the fire is a new one. `focus` is the end of the pointer of the field to start in.
/** @param {SharedBoard} shared @param {any} old */
export function askFire(shared, old = null, focus = "") {
  const [{ board }, send] = [shared, sender(shared)];
  const { calibration, fires } = board;
  const incident = old ? structuredClone(old) : likeLatest(board, { time: presentOf(board) });
  const at = old ? "/changes" : "/fire";
  ask({
    title: old ? `Correct ${old.id}` : "Add a fire",
    action: old ? "Save" : "Add the fire",
    focus: focus && at + focus,
    others: {
      "Take it off the board": old && (() => make({ type: "close", fire: old.id }, `Take ${old.id} off the board.`)),
    },
    draw: (edit) => [
      !old &&
        hint(
          fires.length > 0 &&
            `Any fuel and weather below are those of ${fires.at(-1).id}. Change them if they differ. `,
          board.request.lookup && "What you leave empty is looked up from the place, if the server has it.",
        ),
      form.reportFields(incident, calibration, at, edit, old?.id ?? nextFireName(board)),
      fieldsOf(incident, at, edit.changed).text("Remarks, for people and not for the plan", "remarks"),
      form.weatherFields(incident, at, edit),
      form.moreFields(incident, calibration, at, edit),
      form.stakesFold(incident, at, edit),
      form.valuesFold(incident, at, edit),
      committedLines(incident, edit),
    ],
    async submit() {
      const { fire } = incident;
      const entry = () =>
        toEntry({ ...incident, id: incident.id.trim() || (old?.id ?? nextFireName(shared.board)) }, calibration);
      checkName(fires, old, entry().id, at);
      if (!(fire.size > 0 || (fire.size === null && (old?.fire.size === null || placeText(fire)))))
        throw fieldError(`${at}/fire/size`, "Give the fire's size. If nobody has sized it up, give its place.");
      if (fires.length || !board.exercise) checkNotAhead(board, fire.time, `${at}/fire/time`);
      form.checkStakes(incident, at);
      if (placeText(fire) !== placeText(old?.fire) && isOutside(calibration, fire)) {
        const remedy =
          "Check that a longitude in the Americas is negative, or choose another calibration under Settings.";
        throw fieldError(`${at}/fire/latitude`, `This is outside the region of ${calibration}. ${remedy}`);
      }
      if (old) return send(corrections({ fire: old.id }, toEntry(old, calibration), entry()), `Correct ${old.id}.`);
      const add = (added) => send([{ type: "add", fire: added }], "Add a fire.");
      const first = entry();
      // Another screen may just have given the same number to a fire of its own.
      await add(first).catch((problem) => (entry().id === first.id ? Promise.reject(problem) : add(entry())));
    },
  });
}

/** @param {SharedBoard} shared */
export function askReport(shared, incident) {
  const [{ board }, send] = [shared, sender(shared)];
  const request = toAttack({ ...fromBoard(board, incident), review: null }, board);
  const figures = async () => (await post("attack", JSON.stringify(request), AbortSignal.timeout(3000))).json();
  askForReport(incident, { usualTime: presentOf(board), figures, board }, (events) =>
    send(events(incident.id), `Report anew on ${incident.id}.`),
  );
}

/** @param {SharedBoard} shared */
export function askEveryFire(shared, focus = "") {
  const [{ fires }, send] = [shared.board, sender(shared)];
  const [first, ...others] = fires.map(({ thresholds, losses }) => JSON.stringify({ thresholds, losses }));
  const initial = others.every((stakes) => stakes === first) ? first : JSON.stringify({ thresholds: [], losses: [] });
  const [weather, fire, stakes] = [{}, {}, JSON.parse(initial)];
  ask({
    title: "Change every fire",
    focus,
    draw: (edit) => [
      hint("What is left empty stays as each fire has it. A fire with a forecast file keeps that."),
      form.typedWeather(weather, "", edit),
      grid(form.fuelField(fire, "", edit)),
      group(
        "Sizes at stake",
        form.stakeFields(stakes, "", edit),
        " ",
        setup.region.thresholds.length > 0 &&
          button(
            "Use the region's",
            editing(edit, () => Object.assign(stakes, usualStakes())),
          ),
      ),
    ],
    submit() {
      form.checkStakes(stakes);
      const { thresholds = null, losses = null } = toRequest(asIncident({ ...stakes, fire: {} }), "");
      const changes = {
        ...stated({ fire: stated(fire) }),
        ...(JSON.stringify(stakes) !== initial && { thresholds, losses }),
      };
      /** @type {BoardStep[]} */
      const events = Object.keys(changes).length ? fires.map(({ id }) => ({ type: "correct", fire: id, changes })) : [];
      if (Object.keys(stated(weather)).length) events.push({ type: "weather", weather: stated(weather) });
      return send(events, "Change every fire.");
    },
  });
}

/** @param {SharedBoard} shared */
export function askStarts(shared) {
  const [{ board }, send] = [shared, sender(shared)];
  const { id, ...typical } = likeLatest(board, { size: 0.1, time: null });
  const { until, ...old } = board.request.expected_starts ?? { ...typical, count: null, within: 6, arrival: 0.75 };
  const starts = asIncident(structuredClone(old));
  const at = "/expected_starts";
  ask({
    title: "Starts that are expected",
    others: { "Expect none": until && (() => make({ type: "expect", expected_starts: null }, "Expect no starts.")) },
    draw(edit) {
      const { number, minutes } = fieldsOf(starts, at, edit.changed);
      return [
        hint("Units are kept at home for these fires, where that saves more than sending them now."),
        grid(
          number("How many more", "count"),
          number("Within (hours from now)", "within", null, { usual: 12 }),
          minutes("Minutes to reach one", "arrival", { usual: 1 }),
        ),
        group(
          "A typical one",
          grid(
            fieldsOf(starts.fire, `${at}/fire`, edit.changed).number("Size", "size", "size"),
            form.fuelField(starts.fire, at, edit),
          ),
        ),
        form.weatherFields(starts, at, edit),
        form.stakesFold(starts, at, edit),
      ];
    },
    submit() {
      if (starts.count === null) throw fieldError(`${at}/count`, "Give the number that you expect, on average.");
      form.checkStakes(starts, at);
      return send([{ type: "expect", expected_starts: toRequest(starts, board.calibration) }], "Expect starts.");
    },
  });
}

/** Without `old`, the unit is a new one. @param {SharedBoard} shared @param {BoardUnit | null} old */
export function askUnit(shared, old = null, focus = "") {
  const [{ board }, send] = [shared, sender(shared)];
  const { fires, units } = board;
  const latest = units.at(-1);
  const unit = {
    trips: {},
    ...structuredClone(old ? fromResource(old) : newUnit({ base: latest?.base, trip: latest?.trip })),
  };
  const at = old ? "/changes" : "/unit";
  const name = () => unitNames([...units.filter(({ id }) => id !== old?.id), unit]).at(-1);
  const asEntry = ({ pin, move_cost: moveCost, trips, journey, ...own }) => ({
    ...toResource(own),
    ...stated({ pin, move_cost: moveCost, journey }),
    trips: stated(trips),
  });
  const before = structuredClone(asEntry(unit));
  const order = { fire: "" };
  const others = fires.filter(({ id }) => id !== unit.at);
  const options = (none, list) => [["", none], ...list.map(({ id }) => [id, id])];
  ask({
    title: old?.id ?? "Add a unit",
    action: old ? "Save" : "Add the unit",
    focus: focus && at + focus,
    others: {
      "Take it off the board": old && (() => make({ type: "remove", unit: old.id }, `Take ${old.id} off the board.`)),
    },
    draw(edit) {
      const { number, choice } = fieldsOf(unit, at, edit.changed);
      const { minutes } = fieldsOf(unit.trips, `${at}/trips`, edit.changed);
      const time = (label, part) =>
        fieldsOf(unit.journey, `${at}/journey`, edit.changed).time(label, part, () => zoneOfBoard(board));
      return [
        unit.journey &&
          group(`To ${unit.at}`, grid(time("Sent at", "left"), time("Due at", "due"), time("On scene at", "arrived"))),
        old &&
          others.length > 0 &&
          grid(
            wide(
              fieldsOf(order, at, edit.changed).choice(
                "Mark it as sent to",
                "fire",
                options("Leave it where it is", others),
              ),
            ),
          ),
        grid(
          Object.values(unitFields(unit, name(), at, edit)),
          unit.at && number("Cost of moving it", "move_cost", null, { usual: costOf(unit) }),
          wide(choice("Make every plan give it to", "pin", options("Let the plan choose", fires))),
        ),
        hint(USUAL_FIGURES),
        others.length > 0 &&
          fold("trips", "Minutes to single fires", grid(others.map(({ id }) => minutes(`Minutes to ${id}`, id)))),
      ];
    },
    submit() {
      const entry = asEntry({ ...unit, id: name() });
      checkName(units, old, entry.id, at);
      checkUnit(unit, at);
      /** @type {BoardStep[]} */
      const events = old ? corrections({ unit: old.id }, before, entry) : [{ type: "add", unit: entry }];
      if (order.fire) events.push({ type: "send", unit: entry.id, fire: order.fire });
      return send(events, `Change ${entry.id}.`);
    },
  });
}

/** @param {SharedBoard} shared */
export function askSettings(shared, removeBoard, focus = "") {
  const [{ board }, send] = [shared, sender(shared)];
  const before = {
    calibration: board.calibration,
    time: presentOf(board),
    exercise: board.exercise,
    mop_up: board.request.mop_up,
    lookup: board.request.lookup || null,
  };
  const settings = { ...before };
  ask({
    title: "Settings of this board",
    focus: focus && `/changes${focus}`,
    others: { "Remove the board": shared.isStored && removeBoard },
    draw(edit) {
      const { number, time, choice, tick } = fieldsOf(settings, "/changes", edit.changed);
      return [
        grid(
          time("Time now", "time", () => zoneOfBoard(board)),
          number("Hours of mop-up", "mop_up", null, { usual: 2 }),
        ),
        tick("This is an exercise, so the time stays as it is set", "exercise"),
        (canLookUp() || before.lookup) && tick("Look up what a fire leaves empty", "lookup"),
        typeof board.calibration === "string" && choice("Calibration", "calibration", calibrationOptions()),
      ];
    },
    submit() {
      if (!settings.time) throw fieldError("/changes/time", "Give the time from which units would leave.");
      const isEarlier = hoursBetween(settings.time, before.time) > 0;
      if (
        isEarlier &&
        !settings.exercise &&
        !before.exercise &&
        hoursBetween(settings.time, now(zoneOfBoard(board))) > 0
      )
        throw fieldError("/changes/time", "Only an exercise can be in the past. Tick that below.");
      const asSent = (one) => ({ ...one, calibration: one.calibration || null, exercise: Boolean(one.exercise) });
      return send(corrections({}, asSent(before), asSent(settings)), "Change the settings.");
    },
  });
}

/** @param {SharedBoard} shared */
export function askHandover(shared, done) {
  const box = html("textarea", { rows: 6, maxlength: 1900, class: "prose" });
  ask({
    title: "Hand the board over",
    action: "Save and print",
    draw: () => [
      hint("The note is added to those at the top of the board, on every screen."),
      field("Note for the next shift", "/text", box),
    ],
    async submit() {
      if (box.value.trim()) await sender(shared)([{ type: "note", text: box.value.trim() }], "Add a note.");
      done();
    },
  });
}
