// A history, the roster and some changes to it, as a `replay` request.

import { fieldError } from "../common/fields.js";
import { converted, exactly, HECTARES, measures } from "../common/measures.js";
import { stated } from "../common/words.js";
import { setup, statedStakes } from "../setup/region.js";
import { checkedRoster, freeName, toResource } from "../setup/units.js";

export const CHANGE = { change: "more", unit: "", rule: "" };
export const SEASON = { rule: "best-value", changes: [CHANGE] };
const RULE_NAMES = { nearest: "the nearest crew", "best-value": "the best value" };

function toVariant({ change, unit, rule }, index, roster, usualRule) {
  const step = { more: 1, fewer: -1 }[change] ?? 0;
  if (step && !roster.some(({ id, count }) => id === unit && count + step >= 0))
    throw fieldError(`/variants/${index + 1}/available`, "Choose a unit of the roster.");
  const words = [step && `One ${change} like ${unit}`, rule && rule !== usualRule && `By ${RULE_NAMES[rule]}`].filter(
    Boolean,
  );
  if (!words.length)
    throw fieldError(`/variants/${index + 1}/rule`, "This is the same as the roster as it is. Change something.");
  const available = roster.map((own) => ({ ...own, count: own.count + (own.id === unit ? step : 0) }));
  return { id: words.join(". ").slice(0, 150), rule: rule || usualRule, available };
}

// `chosen` has the request's fields that name the file's columns and units.
export function toReplay(state, history, chosen) {
  const roster = checkedRoster(setup.roster).map(toResource);
  if (!roster.length) throw new Error("The roster is empty. Add your units under Region and roster.");
  if (!history) throw fieldError("/records", "Choose a file of past fires.");
  if (!chosen.area && (chosen.size || chosen.final_size))
    throw fieldError("/area", "Choose the unit of the file's sizes.");
  const area = chosen.area || (measures() === "us" ? "acre" : "hectare");
  const names = [];
  const variants = [
    { id: "As it is", rule: state.rule, available: roster },
    ...state.changes.map((change, index) => toVariant(change, index, roster, state.rule)),
  ].map((variant) => ({ ...variant, id: names[names.push(freeName(variant.id, names)) - 1] }));
  const { thresholds, losses } = statedStakes();
  return stated({
    ...chosen,
    area,
    records: history.records,
    calibration: setup.region.calibration,
    thresholds: thresholds?.map((size) => Number((size / HECTARES[area]).toPrecision(6))),
    losses,
    variants: converted(variants, exactly, chosen.measures),
  });
}
