// A card for each fire of the board: its risk, who is there, and who is to go.
// `view` has the `board`, its `plan` if there is one, `more` by fire, what the new orders `saves`, the `unsaved` events,
// and `act`, with what the buttons do.

import { advisoryLists, isPressing, otherNotes } from "../common/advisories.js";
import { fuelName, isAircraft } from "../common/catalogue.js";
import { hoursBetween } from "../common/clock.js";
import { button, fold, hint, html, notes, row } from "../common/dom.js";
import { shown } from "../common/measures.js";
import { placeText } from "../common/place.js";
import { area, momentOf, named, percent, sized } from "../common/words.js";
import { slips } from "../fire/cautions.js";
import { classOf, headInWords } from "../fire/hauling.js";
import { isTyped } from "../fire/incident.js";
import { growthInWords } from "../fire/reports.js";
import { isHeld, presentOf, timeOnBoard, withId } from "./model.js";
import { assignmentOf, isUnattended, ordersOf } from "./plan.js";

const REASONS = {
  safe: "It is fairly safe as it is.",
  "past-threshold": "NOT SAFE: it is past every size at stake, so no unit can show its worth.",
  lost: "NOT SAFE: its sizes at stake cannot be saved.",
  "out-of-reach": "NOT SAFE: no free unit can reach it in time.",
  outbid: "NOT SAFE: the units save more elsewhere.",
  "not-worth-cost": "NOT SAFE, but no unit would save its cost.",
};

const THREATENED = 0.01; // a chance of reaching a value

const small = (text, subject, onclick, more = "") =>
  button(text, onclick, { class: `small ${more}`, "aria-label": `${text}: ${subject}` });

const line = (kind, words, ...buttons) => html("li", { class: kind }, html("span", {}, words), buttons);

/** @param {Board} board @param {Api["Unit"]} unit */
export function whereabouts(board, { journey }) {
  if (!journey) return "at home";
  const { arrived, due, mops_up: mopsUp } = journey;
  if (arrived) return mopsUp ? "mopping up" : `on scene since ${timeOnBoard(board, arrived)}`;
  const time = timeOnBoard(board, due);
  return hoursBetween(due, presentOf(board)) > 0
    ? `was due at ${time}, and is not confirmed`
    : `sent, and due at ${time}`;
}

/** @param {View} view */
function unitLines({ board, plan, unsaved, act }, incident) {
  const own = assignmentOf(plan, incident.id);
  const orders = ordersOf(board, plan);
  const time = (hours) => timeOnBoard(board, incident.fire.time, hours);
  const name = (id, count) => html("b", {}, named({ [id]: count }));
  const present = (unit) => {
    const move = orders.find((order) => order.unit === unit.id);
    return line(
      "present",
      [name(unit.id, unit.count), ` ${whereabouts(board, unit)}`, move && `. The plan moves it to ${move.fire}.`],
      !unit.journey?.arrived && small("On scene", unit.id, () => act.arrive(unit)),
      small("Release", unit.id, () => act.release(unit)),
    );
  };
  const ordered = (order) =>
    line(
      order.from ? "order move" : "order",
      [
        order.from ? "Move " : order.later ? "Order " : "Send ",
        name(order.unit, order.count),
        order.from && ` here from ${order.from}`,
        order.later
          ? ` for ${momentOf(order.later)}, at ${time(order.arrival)}`
          : `, to be at work by ${time(order.arrival)}`,
      ],
      unsaved.some((event) => event.type === "send" && event.unit === order.unit)
        ? html("i", {}, "Marked as sent, and not saved yet")
        : small("Mark as sent", order.unit, () => act.send([order]), "primary"),
      order.from && small("Keep it there", order.unit, () => act.keep(withId(board.units, order.unit))),
    );
  const following = ({ id, after, arrival }) =>
    withId(board.units, id)?.at !== incident.id &&
    line(
      "later",
      [
        name(id, 1),
        ` follows at about ${time(arrival)}, once ${after} is ${isHeld(withId(board.fires, after)) ? "" : "held and "}mopped up`,
      ],
      isHeld(withId(board.fires, after)) &&
        small("Mark as sent", id, () => act.send([{ unit: id, fire: incident.id, count: 1 }])),
    );
  return [
    (incident.resources ?? []).map(({ id, count = 1 }) => line("present", [name(id, count), " is committed here"])),
    board.units.filter(({ at }) => at === incident.id).map(present),
    orders.filter(({ fire }) => fire === incident.id).map(ordered),
    own?.follow_on?.map(following),
  ];
}

function risks(incident, own, horizon) {
  const ahead = own.escape.filter(({ threshold }) => threshold > shown(incident.fire.size, "size"));
  const each = ahead.map(({ threshold, probability }) =>
    html("span", {}, `Reaches ${sized(threshold)}: `, html("b", {}, percent(probability))),
  );
  return html("p", { class: "risks" }, each, html("span", {}, `Held ${horizon}: `, html("b", {}, percent(own.held))));
}

function head({ behavior }, { weather }) {
  const isSeen = behavior.spread_rate !== behavior.predicted_spread_rate;
  return hint(
    `${isSeen ? "As seen" : "If it runs"}${isTyped(weather) ? "" : ", in the weather at its report"}: ${headInWords(behavior)}. ${classOf(behavior).words}`,
  );
}

/** @param {Board} board @param {Assignment} own */
function places(board, incident, own) {
  const [values, found] = [own.values ?? [], own.looked_up ?? []];
  const arrives = ({ earliest }) =>
    earliest === null ? "" : `, and a run could be there at ${timeOnBoard(board, incident.fire.time, earliest)}`;
  const threatened = values.filter(({ probability }) => probability >= THREATENED).slice(0, 2);
  const taken = found.filter(({ field }) => ["fuel_type", "weather"].includes(field));
  return [
    threatened.map((value) =>
      html(
        "p",
        { class: "risks" },
        html("span", {}, `Reaches ${value.id}: `, html("b", {}, percent(value.probability)), arrives(value)),
      ),
    ),
    taken.length > 0 && hint(`Looked up: ${taken.map(({ value, source }) => `${value} (${source})`).join("; ")}.`),
  ];
}

/** @param {View} view @param {Assignment} own */
function outlook(view, incident, own) {
  const { board, plan, more, act } = view;
  const reason = plan?.uncovered.find(({ fire }) => fire === incident.id)?.reason;
  const isOnBoard = ({ code }) => plan?.advisories.some((advisory) => advisory.code === code);
  const lead = (pointer, advisory) => act.lead(pointer, { ...advisory, fire: incident.id });
  const pressing = own.advisories.filter(isPressing);
  const horizon = board.request.horizon ? "by the horizon" : "in 3 days";
  const help =
    own.reinforcement &&
    `Reinforcement is counted on from ${timeOnBoard(board, incident.fire.time, own.reinforcement)}.`;
  const growth = growthInWords(own, shown(incident.fire.size, "size"));
  return [
    reason && html("p", { class: reason === "safe" ? "hint" : "unsafe" }, `Nothing is sent. ${REASONS[reason]}`),
    !reason && isUnattended(board, own) && html("p", { class: "unsafe" }, "NOT SAFE: nobody is on the ground for now."),
    risks(incident, own, horizon),
    places(board, incident, own),
    own.behavior && head(own, incident),
    advisoryLists(
      [...pressing.filter((advisory) => !isOnBoard(advisory)), ...slips(incident, false, board.request.lookup)],
      lead,
    ),
    html("div", { class: "printed" }, advisoryLists(pressing.filter(isOnBoard), null)),
    more.get(incident.id),
    fold(
      `about ${incident.id}`,
      pressing.some(isOnBoard) ? "Its advisories, and what was assumed" : "What was assumed",
      advisoryLists(pressing.filter(isOnBoard), lead),
      notes([growth, help, ...otherNotes(own)].filter(Boolean)),
    ),
  ];
}

/** @param {View} view */
export function fireCard(view, incident) {
  const { board, plan, act } = view;
  const { id, fire } = incident;
  const own = assignmentOf(plan, id);
  const held = isHeld(incident);
  const isStaffed = board.units.some((unit) => unit.at === id && !isAircraft(unit));
  const time = fire.time && `${held ? "held" : "reported"} at ${timeOnBoard(board, fire.time)}`;
  return html(
    "section",
    { class: held ? "fire held" : "fire", "aria-label": id },
    html("h3", {}, id, held && html("span", { class: "badge" }, "Held")),
    hint([area(fire.size), time, fuelName(fire.fuel_type), placeText(fire)].filter(Boolean).join(" · ")),
    view.unsaved.some((event) => event.type === "report" && event.fire === id) &&
      html("p", { class: "unsafe" }, "Your new report is not saved yet, so this card is from before it."),
    incident.remarks && html("p", { class: "remarks" }, incident.remarks),
    html("ul", { class: "lines" }, unitLines(view, incident)),
    own && !held && outlook(view, incident, own),
    row(
      small("New report", id, () => act.report(incident)),
      !held && small("Held", id, () => act.hold(incident)),
      held && small(isStaffed ? "Out, and free its crews" : "Out", id, () => act.remove(incident)),
      small("Correct", id, () => act.correct(incident)),
      own && !held && small("Charts", id, () => act.show(incident)),
    ),
  );
}
