// How a fitted calibration did on fires that it never saw.

import { html, items, table } from "../common/dom.js";
import { AREA_SIGNS } from "../common/measures.js";
import { spoken } from "../common/terms.js";
import { counted, short } from "../common/words.js";

const FEW = 20;

function checksOf({ validation, area }) {
  const sizes = validation.scores.map((check) => ({
    ...check,
    event: `Ends above ${short(check.above)} ${AREA_SIGNS[area]}`,
  }));
  const times = (validation.held ?? []).map(({ hours, check }) => ({
    ...check,
    event: `Held within ${short(hours)} h`,
  }));
  return [...sizes, ...times];
}

export function verdict(fit, { held_under: [figure] = [] }) {
  if (figure)
    return `This level keeps ${short(100 * figure.share)}% of typical fires under ${short(figure.size)} ${AREA_SIGNS[fit.area]}. One figure cannot test it.`;
  if (!fit.validation) return "No fires were set aside for testing, so the fit cannot be judged.";
  const checks = checksOf(fit);
  const better = checks.filter(({ model, base_rate: base }) => model.log_loss < base.log_loss).length;
  return `On fires that it never saw, it does better than the plain average in ${better} of ${counted(checks.length, "check")}.`;
}

export function warnings(fit) {
  const thin = fit.validation
    ? checksOf(fit).filter(({ events, fires }) => Math.min(events, fires - events) < FEW)
    : [];
  const doubt = `These checks are unreliable, as under ${FEW} test fires had one of the two outcomes: ${thin.map(({ event }) => event).join("; ")}.`;
  return items(thin.length ? [doubt, ...fit.warnings].map(spoken) : fit.warnings.map(spoken));
}

const WORST = { "worst-tenth": "worst tenth", "worst-hundredth": "worst hundredth" };

// The worst days matter most, and a fit that is right on average can still miss them.
function tails({ accuracy, area }) {
  const worst = (accuracy.tails ?? []).filter(({ fuel, forecasts }) => fuel === null && WORST[forecasts]);
  const rows = worst.map(({ above, forecasts, fires, expected, seen }) => [
    `Ends above ${short(above)} ${AREA_SIGNS[area]}, among the ${WORST[forecasts]}`,
    short(expected),
    `${short(seen)} of ${short(fires)}`,
  ]);
  return rows.length > 0 && table("The fires that it forecast to be the worst", ["Event", "Expected", "Seen"], rows);
}

export function scores(fit) {
  const leftOut = Object.entries(fit.rows.left_out).map(([reason, count]) => ` Left out, ${reason}: ${short(count)}.`);
  const used = html(
    "p",
    { class: "hint" },
    `${short(fit.rows.used)} of ${counted(fit.rows.read, "row")} were used.`,
    leftOut,
  );
  if (!fit.validation) return used;
  const rows = checksOf(fit).map((check) => [
    check.event,
    short(check.reliability.reduce((sum, { fires, predicted }) => sum + fires * predicted, 0)),
    `${short(check.events)} of ${short(check.fires)}`,
    ...[check.model, check.base_rate, check.logistic_regression].map((score) => score.log_loss.toFixed(3)),
  ]);
  const titles = ["Event", "Expected", "Seen", "Log loss", "Log loss of the average", "Log loss of regression"];
  return [
    table(`Set aside for testing: ${fit.validation.split}. A lower log loss is better.`, titles, rows),
    tails(fit),
    used,
  ];
}
