// What the server knows: kinds of resource, fuels and calibrations.

import { get } from "./api.js";

export const catalogue = { kinds: [], fuels: [], calibrations: [], shipped: [] };

const capital = (text) => text[0].toUpperCase() + text.slice(1);

export async function loadCatalogue() {
  const [{ resources, fuels }, { calibrations, shipped }] = await Promise.all([get("resources"), get("calibrations")]);
  catalogue.kinds = resources.map(({ kind }) => [kind, capital(kind.replaceAll("-", " "))]);
  catalogue.fuels = Object.entries(fuels)
    .map(([code, { names }]) => [code, names.length ? `${capital(names[0])} (${code})` : code])
    .sort((one, other) => one[1].localeCompare(other[1]));
  Object.assign(catalogue, { calibrations, shipped });
}

export const calibrationNamed = (name) => catalogue.calibrations.find((one) => one.name === name);

export const hasTimes = (name) => Boolean(calibrationNamed(name)?.front?.has_times);

export const kindName = (kind) => catalogue.kinds.find(([value]) => value === kind)?.[1] ?? kind;

export function basis(name) {
  const calibration = calibrationNamed(name);
  if (!calibration) return "From your own rate of spread. No history of real fires stands behind it.";
  return `From the fires of the calibration ${name}. ${calibration.warnings[0] ?? ""}`;
}
