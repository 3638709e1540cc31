// What the server knows: kinds of resource, fuels and calibrations.

import { get } from "./api.js";
import { hasPlace } from "./place.js";
import { terms } from "./terms.js";
import { capital } from "./words.js";

export const GENERAL = "general";
/** @type {{kinds: string[][], fuels: object, calibrations: any[], shipped: string[]}} */
export const catalogue = { kinds: [], fuels: {}, calibrations: [], shipped: [] };
/** The server's regions and starting figures, and in `sources` what it can look up. @type {Record<string, any>} */
export const defaults = { regions: {}, losses: [], kinds: {}, sources: {} };
const KIND_NAMES = { seat: "Single-engine tanker" };
const CANADIAN = /^([CDMS]\d|O1[ab])$/;
const byText = (first, second) => first[1].localeCompare(second[1]);
let kinds = [];
let standIns = {};

export const kindName = (kind = "unit") => KIND_NAMES[kind] ?? capital(kind.replaceAll("-", " "));

export async function loadCatalogue() {
  const [listed, { calibrations, shipped }, start] = await Promise.all(
    ["resources", "calibrations", "console/start"].map(get),
  );
  Object.assign(defaults, start);
  for (const [term, words] of Object.entries(start.terms)) terms.set(term, words);
  [kinds, standIns] = [listed.resources, listed.stand_ins];
  catalogue.kinds = kinds.map(({ kind }) => [kind, kindName(kind)]);
  const fuels = Object.entries(listed.fuels).map(([code, { names }]) => [
    code,
    names.length ? `${capital(names[0])} (${code})` : code,
  ]);
  const named = Object.entries(standIns).map(([name, code]) => [name, `${capital(name)} (as ${code})`]);
  catalogue.fuels = {
    canadian: ["Canadian fuel types", fuels.filter(([code]) => CANADIAN.test(code)).sort(byText)],
    us: ["US fuel models", fuels.filter(([code]) => !CANADIAN.test(code)).sort(byText)],
    names: ["Common names", named.sort(byText)],
  };
  Object.assign(catalogue, { calibrations, shipped });
}

export const canLookUp = () => ["fuel_type", "slope", "values", "weather"].some((name) => defaults.sources[name]);

// A code that is only a number would not be taken for a fuel.
export const fuelName = (fuel) => (/^\d+$/.test(fuel ?? "") ? `fuel model ${fuel}` : fuel);

export const isCanadian = (fuel) => CANADIAN.test(standIns[fuel] ?? fuel);

const kindOf = (unit) => kinds.find(({ kind }) => kind === unit.kind);

export const isAircraft = (unit) => Boolean(kindOf(unit)?.is_aircraft);

export const flies = (unit) => isAircraft(unit) || Boolean(kindOf(unit)?.is_flown_in);

export const calibrationNamed = (name) => catalogue.calibrations.find((calibration) => calibration.name === name);

// A calibration of format 3 borrows times that it lacks from general.
export const givesTimes = (calibration) => Boolean(calibration?.level || calibration?.front?.has_times);

export const hasTimes = (name) => givesTimes(calibrationNamed(name));

export function calibrationOptions() {
  const regional = catalogue.calibrations.filter(({ name, format }) => format > 1 && name !== GENERAL);
  return [
    [GENERAL, "Any region (general)"],
    ...regional.map(({ name }) => [name, `Past fires: ${name}`]),
    ["", "My own rate of spread"],
  ];
}

// Whether a place is known to lie outside the region of the fires that a calibration learned from.
export function isOutside(name, place) {
  const isBeyond = ({ meaning, low, high }) =>
    ["latitude", "longitude"].includes(meaning) && (place[meaning] < (low ?? -180) || place[meaning] > (high ?? 180));
  return hasPlace(place) && Boolean(calibrationNamed(name)?.covariates.some(isBeyond));
}

// `used` is the calibration that a result names.
export function basis(used) {
  if (!used) return "This uses your own rate of spread, and is not calibrated against past fires.";
  if (used === GENERAL) return "This is based on the calibration general, which is for any region.";
  return `This is based on the past fires in the calibration ${used}.`;
}
