// The board as a whole: its orders, its units, the reserve, the log and the marks on the map.

import { advisoryLists, otherNotes } from "../common/advisories.js";
import { basis, kindName } from "../common/catalogue.js";
import { hoursBetween } from "../common/clock.js";
import { button, fill, hint, html, items, table } from "../common/dom.js";
import { shown } from "../common/measures.js";
import { hasPlace } from "../common/place.js";
import { capital, counted, inWords, momentOf, named, rough, short } from "../common/words.js";
import { pointAt } from "../map/base.js";
import { symbolFor } from "../map/symbols.js";
import { usualFor } from "../setup/units.js";
import { undoButton } from "./bar.js";
import { fireCard, whereabouts } from "./cards.js";
import { isHeld, presentOf, timeOnBoard, withId } from "./model.js";
import { assignmentOf, countIn, isUnattended, nextFires, ordersOf } from "./plan.js";

const LATEST_CHANGES = 12;

/** @param {Board} board @param {Plan} plan */
export function headline(board, plan) {
  const orders = ordersOf(board, plan);
  const count = (list) =>
    counted(
      list.reduce((sum, order) => sum + order.count, 0),
      "unit",
    );
  const kinds = Map.groupBy(orders, ({ from, later }) => (later ? momentOf(later) : from ? "move" : "send"));
  const parts = [...kinds].map(([kind, list]) =>
    list[0].later ? `order ${count(list)} for ${kind}` : `${kind} ${count(list)}`,
  );
  const unsafe = plan.assignments.filter((own) => isUnattended(board, own)).map(({ fire }) => fire);
  const which = unsafe.length > 4 ? counted(unsafe.length, "fire") : inWords(unsafe);
  const warning = unsafe.length ? ` Nobody is on the ground for now at ${which}.` : "";
  return `${parts.length ? capital(inWords(parts)) : "There are no new orders"}.${warning}`;
}

/** @param {View} view */
function totals({ board, plan, saves }) {
  if (!plan || !board.fires.every(({ losses }) => losses.some((loss) => loss !== null))) return "";
  const saved = plan.assignments.reduce((sum, own) => sum + own.unaided.loss - own.loss, 0);
  if (!ordersOf(board, plan).length) return saved > 0 ? `The units avoid an expected loss of ${rough(saved)}.` : "";
  const own = board.units.some(({ at }) => at) ? saves : saved;
  return `The new orders cost ${short(plan.cost)}${own ? `, and avoid an expected loss of ${rough(own)}` : ""}.`;
}

/** @param {Board} board @param {Plan | null} plan */
function reserve(board, plan) {
  const { count, until } = board.request.expected_starts ?? {};
  if (!until) return "";
  const starts = `the ${count === 1 ? "start" : `${short(count)} starts`} expected by ${timeOnBoard(board, until)}`;
  if (hoursBetween(until, presentOf(board)) >= 0)
    return `No reserve is kept now for ${starts}, since that time is past.`;
  if (!plan?.reserve) return `Every plan allows for ${starts}.`;
  const kept = named(plan.reserve.resources);
  const later = plan.reserve.follow_on.length ? " Crews can go on to new starts once their own fires are held." : "";
  return kept
    ? `Reserve: keep ${kept} at home for ${starts}.${later}`
    : `No reserve is kept for ${starts}, because the units save more now.${later}`;
}

/** @param {View} view */
function unitTable({ board, plan, act }) {
  const orders = ordersOf(board, plan);
  function planned(unit) {
    const own = orders.filter((order) => order.unit === unit.id);
    const now = own.map(
      ({ from, fire, later }) => `${from ? "Move" : "Send"} to ${fire}${later ? `, for ${momentOf(later)}` : ""}`,
    );
    const next = nextFires(plan, unit).map(
      ({ fire, arrival }) =>
        `then ${fire}, at about ${timeOnBoard(board, withId(board.fires, fire)?.fire.time, arrival)}`,
    );
    const otherwise = unit.at ? "Stays" : countIn(plan?.reserve?.resources, unit.id) ? "Reserve" : "Stays at home";
    return plan ? [...(now.length ? now : [otherwise]), ...next].join("; ") + (unit.pin ? " (fixed by you)" : "") : "";
  }
  const cells = (unit) => [
    button(named({ [unit.id]: unit.count || 1 }), () => act.editUnit(unit), { class: "link" }),
    kindName(unit.kind || undefined),
    html("div", {}, unit.at ? `${unit.at}: ${whereabouts(board, unit)}` : unit.count ? "At home" : "Stood down"),
    html("div", {}, unit.count > 0 && planned(unit)),
    `${short(unit.cost ?? 0)}${unit.cost === usualFor(unit).cost ? " (as usual for its kind)" : ""}`,
  ];
  if (!board.units.length)
    return hint(
      "This board has no units yet. A new board starts with those of your ",
      html("a", { href: "#setup" }, "roster"),
      ".",
    );
  return table("Units", ["Unit", "Kind", "Now", "The plan", "Cost"], board.units.map(cells));
}

/** @param {Plan} plan */
function oneMore(plan) {
  const worthwhile = plan.worth_of_one_more.filter(({ saves }) => saves >= 1);
  const each = worthwhile.map(
    ({ kind, like, saves }) => `another ${kindName(kind).toLowerCase()} beside ${like} would avoid ${rough(saves)}`,
  );
  return each.length > 0 && hint(`If you could get one more unit, after its cost: ${each.join("; ")}.`);
}

/** @param {Board} board */
function unreachable({ units, fires }) {
  /** @param {BoardUnit} unit */
  const lacksWay = ({ at, base, trip, trips }) =>
    !base && !Number.isFinite(trip) && fires.some(({ id }) => id !== at && !Object.hasOwn(trips ?? {}, id));
  const lost = units.filter((unit) => lacksWay(unit) && !unit.speed).map(({ id }) => id);
  const text = `The plan cannot send ${inWords(lost)} to every fire, for want of a base or of minutes away.`;
  return lost.length ? [{ code: "no-trip", severity: "caution", text }] : [];
}

let ranked = []; // the fires' ids as they were last drawn, which holds while a plan is being made

/** The fires that are left unsafe, then those with an order, then the rest by their loss, and the held ones last. @param {View} view */
function byNeed({ board, plan }) {
  const orders = ordersOf(board, plan);
  const rank = (incident) => {
    const own = assignmentOf(plan, incident.id);
    if (!own) return [ranked.indexOf(incident.id), 0];
    const isUnsafe =
      isUnattended(board, own) || plan?.uncovered.some(({ fire, reason }) => fire === own.fire && reason !== "safe");
    return [isHeld(incident) ? 3 : isUnsafe ? 0 : orders.some(({ fire }) => fire === own.fire) ? 1 : 2, -own.loss];
  };
  const fires = board.fires
    .map((incident) => ({ incident, rank: rank(incident) }))
    .sort((one, other) => one.rank[0] - other.rank[0] || one.rank[1] - other.rank[1])
    .map(({ incident }) => incident);
  ranked = fires.map(({ id }) => id);
  return fires;
}

/** @param {View} view */
export function drawBoard(view) {
  const { board, plan, act } = view;
  const stamped = (time, ...rest) => [html("b", {}, `${timeOnBoard(board, time)}: `), rest];
  const logged = (change) => stamped(change.time, `${change.note ?? "Saved without a note."} `, undoButton(change));
  const reopen = ({ fire }) => button(`Reopen ${fire.id}`, () => act.reopen(fire), { class: "small" });
  fill("board-log", items(board.changes.slice(-LATEST_CHANGES).toReversed().map(logged)));
  fill("board-closed", board.closed.map(reopen));
  const used = [...new Set(plan?.assignments.map(({ calibration }) => basis(calibration)))];
  // A fire's card says why it gets nothing.
  const advisories = plan?.advisories.filter(({ code }) => !["uncovered"].includes(code)) ?? [];
  fill(
    "board-handover",
    board.notes.map(({ time, text }) => html("p", {}, stamped(time, text))),
  );
  fill("board-totals", [totals(view), reserve(board, plan)].filter(Boolean).join(" "));
  fill(
    "board-orders",
    ordersOf(board, plan).map(({ unit, count, from, fire, later }) =>
      html(
        "li",
        {},
        `${named({ [unit]: count })}${from ? ` from ${from}` : ""} to ${fire}${later ? `, for ${momentOf(later)}` : ""}`,
      ),
    ),
  );
  const [dangers, cautions] = advisoryLists([...advisories, ...unreachable(board)], act.lead);
  fill("board-dangers", dangers);
  fill("board-warnings", cautions);
  fill(
    "board-fires",
    byNeed(view).map((incident) => fireCard(view, incident)),
  );
  fill("board-units", unitTable(view), plan && oneMore(plan));
  fill("board-notes", plan && items([...used, ...otherNotes(plan)]));
}

/** The map's points and routes. @param {Board} board @param {Plan | null} plan */
export function marks(board, plan) {
  /** @type {(place: any) => any} */
  const at = (place) => hasPlace(place) && pointAt(place);
  const points = board.fires
    .filter(({ fire }) => at(fire))
    .map((incident) => {
      const ahead = assignmentOf(plan, incident.id)?.escape.filter(
        ({ threshold }) => threshold > shown(incident.fire.size, "size"),
      );
      const worst = ahead?.length ? symbolFor(Math.max(...ahead.map(({ probability }) => probability))) : "past";
      const count = board.units.reduce((sum, unit) => sum + (unit.at === incident.id ? unit.count : 0), 0);
      const name = count ? `${incident.id} (${counted(count, "unit")})` : incident.id;
      return { ...at(incident.fire), name, symbol: ahead ? worst : "none", isLabelled: true };
    });
  const placed = board.units.filter((unit) => unit.count && at(unit.base) && !unit.journey?.arrived);
  for (const units of Map.groupBy(placed, ({ base }) => `${base?.longitude} ${base?.latitude}`).values()) {
    const free = units.filter((unit) => !unit.at).map(({ id }) => id);
    const name = free.length > 2 ? `${free.length} units at home` : free.join(", ");
    points.push({ ...at(units[0].base), name, symbol: "base", isLabelled: true });
  }
  const route = ({ unit, from, fire }) => [
    at(from ? withId(board.fires, from)?.fire : withId(board.units, unit)?.base),
    at(withId(board.fires, fire)?.fire),
  ];
  return [
    points,
    [
      ...ordersOf(board, plan),
      ...placed.filter((unit) => unit.at).map(({ id, at: fire }) => ({ unit: id, from: null, fire })),
    ]
      .map(route)
      .filter((ends) => ends.every(Boolean)),
  ];
}
