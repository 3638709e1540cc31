// The answer for one fire, which is also its printed briefing.

import { advisoryLists, otherNotes } from "../common/advisories.js";
import { basis, GENERAL } from "../common/catalogue.js";
import { byId, fill, hint, html, items } from "../common/dom.js";
import { shown } from "../common/measures.js";
import { placeText } from "../common/place.js";
import { area, inWords, named, orderInWords, percent, rough, short, sized, soon, when } from "../common/words.js";
import { slips } from "./cautions.js";
import { fireCharts } from "./charts.js";
import { stakesInWords } from "./form.js";
import { classOf, haulingChart, headInWords } from "./hauling.js";
import { isTyped } from "./incident.js";
import { runTable, valuesTable } from "./reach.js";
import { beforeAndAfter, growthInWords, triggerPoints } from "./reports.js";
import { looksUp } from "./state.js";
import { clockTable, worthTable } from "./tables.js";

const WORRYING = 0.2; // a chance of the next size at stake

/** @param {Attack} result */
export const ordered = (result) => named(result.order?.resources ?? {});

/** @param {Attack} result */
const hasAny = ({ resources }, isSent) => resources.some(({ is_committed: own }) => own === isSent);

/** @param {Answered} answered */
const hasLosses = ({ state, result }) =>
  state.incident.losses.some((loss) => loss !== null) || Boolean(result.values?.some(({ loss }) => loss > 0));

const isAhead =
  ({ incident }) =>
  ({ threshold }) =>
    threshold > shown(incident.fire.size, "size");

// The outlook's last time is the one that was asked about. Without a clock, a day from the report stands for it.
/** @param {Answered} answered */
function heldMoment({ state, result }, outcome) {
  const isAsked = state.incident.fire.time && state.heldClock;
  return outcome.outlook[isAsked ? result.outlook.length - 1 : result.outlook.findIndex(({ time }) => time === 24)];
}

/** @param {Answered} answered */
function whyNothing(answered) {
  const { state, result } = answered;
  const next = result.escape.find(isAhead(state));
  if (!next) return "That is only because the fire is past every size at stake. It is not safe.";
  if (!hasLosses(answered)) return "Without losses at stake, there is nothing to weigh a unit's cost against.";
  const risk =
    next.probability >= WORRYING
      ? ` The chance of ${sized(next.threshold)} is still ${percent(next.probability)}, so check that the losses cover all that is at stake.`
      : "";
  return `No free unit lowers the expected loss by more than it costs.${risk}`;
}

/** What the figures take as done, although it is not. @param {Answered} answered */
const stillToDo = ({ state: { leaving }, unsent }) =>
  [
    named(unsent) && `Not sent yet: ${named(unsent)}.`,
    leaving.length > 0 && `The plan moves ${inWords(leaving)} away from here.`,
  ]
    .filter(Boolean)
    .join(" ");

// The headline, and the sentence under it.
/** @param {Answered} answered */
function order(answered) {
  const { state, result } = answered;
  if (result.horizon === null) {
    const risks = result.escape
      .filter(isAhead(state))
      .map((size) => `${percent(size.probability)} for ${sized(size.threshold)}`);
    return [
      risks.length
        ? `With the usual response, the chance of ever escaping is ${inWords(risks)}.`
        : "The fire is past every size at stake.",
      "For the time to hold it, and for an order, give its fuel, its weather and your units.",
    ];
  }
  if (result.order && ordered(result)) {
    const { saves, saves_between: between, cost } = result.order;
    const [least, most] = (between ?? []).map(rough);
    const saving = `${isAbandoned(answered) ? "Against sending nobody, that" : "That"} avoids an expected loss of ${rough(saves)}${least === most ? "" : ` (${least} to ${most})`}, for a cost of ${short(cost)}.`;
    const guard =
      (saves ?? 0) < cost || !hasLosses(answered)
        ? "No fire is left with nobody on the ground, unless it is only being monitored."
        : "";
    const headline = orderInWords(result.order.resources, result.order.later ?? [], (hours) =>
      soon(state.incident.fire.time, hours),
    );
    return [headline, [hasLosses(answered) ? saving : "", guard].join(" ")];
  }
  if (hasAny(result, false)) {
    return [hasAny(result, true) ? "Send nothing more." : "Send none of these units.", whyNothing(answered)];
  }
  const { held, time } = heldMoment(answered, result);
  const who = result.resources.length
    ? "the units that are sent"
    : state.otherwise === "usual" && state.calibration
      ? "the usual response"
      : "nobody at work";
  const opening = result.resources.length && stillToDo(answered) ? "The" : `With ${who}, the`;
  return [
    `${opening} chance of being held by ${when(state.incident.fire.time, time)} is ${percent(held)}.`,
    named(answered.unsent)
      ? "No other unit is free to send."
      : "No unit is listed as free to send, so there is no order.",
  ];
}

/** @param {Answered} answered */
function askForMore({ state, result }) {
  const risk = (result.order ?? result).escape.find(isAhead(state))?.probability ?? 0;
  const isGrave = risk >= WORRYING || result.advisories.some(({ severity }) => severity === "danger");
  const isAllSent = result.resources.every(
    ({ id, count, is_committed: isSent }) => isSent || result.order?.resources[id] === count,
  );
  return result.resources.length && isAllSent && isGrave && !state.without.length
    ? "That is every unit listed, and this fire may need more. Add any that you could ask for."
    : "";
}

const tile = (title, ...children) => html("div", { class: "tile" }, html("h3", {}, title), children);

const figure = (text) => html("p", { class: "figure" }, text);

// With no unit sent and no hour for reinforcement, the figures without the order are of a fire that nobody ever goes to.
const isAbandoned = ({ state, result }) =>
  !hasAny(result, true) &&
  !(state.otherwise === "usual" && state.calibration) &&
  typeof state.incident.reinforcement !== "number";

/** @param {Answered} answered */
function heldTile(answered) {
  const { state, result } = answered;
  const start = state.incident.fire.time;
  const [withOrder, without] = [result.order ?? result, result].map((outcome) => heldMoment(answered, outcome));
  const baseline = isAbandoned(answered) ? "If nobody ever goes" : "Without the order";
  const help =
    result.reinforcement &&
    `This counts on your sending more from ${soon(start, result.reinforcement)}, up to what such fires usually get.`;
  // Away from its own fires, a calibration gives the right order of risks and only a rough level.
  const isRough = result.calibration === GENERAL && /^\d/.test(percent(withOrder.held));
  const isExtreme = result.advisories.some(({ code }) => ["extreme-weather", "beyond-records"].includes(code));
  return tile(
    `Held by ${when(start, withOrder.time)}`,
    figure(`${isRough ? "roughly " : ""}${percent(withOrder.held)}`),
    isExtreme && html("p", { class: "alarm" }, "On a day like this, that may be far too hopeful."),
    hint(ordered(result) && `${baseline}, ${percent(without.held)}. `, help),
  );
}

/** @param {Answered} answered */
function riskTile({ state, result }) {
  const lines = (result.order ?? result).escape.map(({ threshold, probability }, i) => {
    if (!isAhead(state)({ threshold })) return html("p", {}, `${sized(threshold)}: passed`);
    const without =
      ordered(result) &&
      html(
        "span",
        { class: "hint" },
        ` (${percent(result.escape[i].probability)} ${isAbandoned({ state, result }) ? "with nobody" : "without"})`,
      );
    return html("p", {}, `${sized(threshold)}: `, html("b", {}, percent(probability)), without);
  });
  return tile(`Escapes by ${when(state.incident.fire.time, result.horizon ?? 0)}`, lines);
}

/** @param {Answered} answered */
function headTile({ state, result: { behavior } }) {
  if (!behavior) return tile("The head", hint("Give the fuel and the weather to see how intense it is."));
  const isSeen = behavior.spread_rate !== behavior.predicted_spread_rate;
  return tile(
    isSeen ? "The head, at the spread that was seen" : "The head, if it runs",
    html("p", {}, html("b", {}, classOf(behavior).words), ` ${headInWords(behavior)}.`),
    !isTyped(state.incident.weather) &&
      hint("This is in the weather at the time of the report. The forecast may bring worse."),
    haulingChart(behavior),
  );
}

/** @param {Answered} answered */
function regionalInWords({ state, result: { regional } }) {
  const risks = regional?.escape
    .filter(isAhead(state))
    .map((size) => `${percent(size.probability)} for ${sized(size.threshold)}`);
  if (!risks?.length) return "";
  return `By size and place alone, the past fires in ${regional?.calibration} give ${inWords(risks)}.`;
}

/** @param {Answered} answered */
function unitsInWords({ state, result, unsent }) {
  const listed = (title, units) => {
    const each = units.map(
      ({ id, count, arrival }) =>
        `${named({ [id]: count })} ${arrival ? "from" : "by"} ${soon(state.incident.fire.time, arrival)}`,
    );
    return each.length > 0 && html("p", {}, html("b", {}, title), ` ${each.join("; ")}.`);
  };
  const counts = result.order?.resources ?? {};
  const ordered = result.resources.filter(({ id, is_committed: isSent }) => !isSent && Object.hasOwn(counts, id));
  const counted = result.resources.filter(({ is_committed: isSent }) => isSent);
  const isPlanned = ({ id }) => Object.hasOwn(unsent, id);
  const following = state.coming.filter(({ follows }) => follows).map(({ id }) => id);
  return [
    listed(
      "Sent, and at work:",
      counted.filter((one) => !isPlanned(one) && !state.leaving.includes(one.id)),
    ),
    listed("Not sent yet, but counted as at work:", counted.filter(isPlanned)),
    following.length > 0 &&
      html(
        "p",
        { class: "unsafe" },
        `The plan has ${inWords(following)} follow from another fire, at an hour that is not sure. The board's card counts on that, and these figures do not.`,
      ),
    listed(
      "To send, and at work:",
      ordered.map((one) => ({ ...one, count: counts[one.id] })),
    ),
  ];
}

/** @param {Answered} answered */
function secondReport(answered) {
  const [{ incident }, { result }] = [answered.state, answered];
  if (stillToDo(answered)) return hint(incident.before && "The board's card compares this report with the last.");
  const growth = growthInWords(result, shown(incident.fire.size, "size"));
  return [beforeAndAfter(incident, result), growth && hint(growth)];
}

/** @param {Answered} answered */
export function drawCharts({ state, result }) {
  const room = byId("fire-charts").clientWidth;
  const [main, more] = fireCharts(result, state.incident.fire.time, Math.max(room > 700 ? room / 2 - 8 : room, 300));
  fill("fire-charts", main);
  fill("fire-more-charts", more);
}

/** `lead(pointer, advisory)` takes the user to a field. @param {Answered} answered */
export function drawAnswer(answered, lead) {
  const { state, result } = answered;
  const { id, fire } = state.incident;
  const [headline, reason] = order(answered);
  const isTimed = result.horizon !== null;
  const triggers = result.resources.length > 0 && triggerPoints(result, fire, answered.request.review);
  const report = [
    id || "Fire",
    area(fire.size),
    placeText(fire),
    fire.time && `reported at ${when(fire.time)} ${fire.time.slice(0, 4)}`,
  ];
  fill("fire-title", report.filter(Boolean).join(", "));
  const steps = stillToDo(answered);
  fill(
    "fire-answer",
    steps ? `${steps} Once that is done, ${headline[0].toLowerCase()}${headline.slice(1)}` : headline,
  );
  fill("fire-advice", [reason, askForMore(answered)].join(" ").trim());
  byId("fire-send").hidden = !ordered(result) && !named(answered.unsent);
  fill("fire-figures", isTimed && [html("div", {}, heldTile(answered), riskTile(answered)), headTile(answered)]);
  const slipped = slips(state.incident, !state.origin && !state.onBoard, looksUp(state));
  const [dangers, cautions] = advisoryLists([...result.advisories, ...slipped], lead);
  fill("fire-dangers", dangers);
  byId("fire-flag").hidden = !dangers;
  fill("fire-warnings", cautions);
  fill("fire-units", unitsInWords(answered));
  fill("fire-run", isTimed && runTable(answered));
  fill("fire-values", valuesTable(answered));
  fill("fire-second", secondReport(answered));
  fill("fire-triggers", triggers && [html("h3", {}, "Trigger points for the next report"), triggers]);
  const used = isTimed ? result.calibration : state.calibration;
  fill(
    "fire-understood",
    [result.understood, stakesInWords(state.incident), basis(used), regionalInWords(answered)].join(" "),
  );
  byId("fire-details").hidden = !isTimed;
  fill("fire-tables", isTimed && [worthTable(result, fire.time, hasLosses(answered)), clockTable(result, fire.time)]);
  fill("fire-notes", items(otherNotes(result).filter((note) => note !== result.understood)));
  for (const place of /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("[data-unit]"))) {
    const unit = result.resources.find((one) => one.id === place.dataset.unit);
    place.textContent = unit ? ` at work from ${soon(fire.time, unit.arrival)}` : "";
  }
  drawCharts(answered);
}
