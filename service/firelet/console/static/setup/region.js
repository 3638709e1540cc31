// What an officer chooses once, and this browser keeps: the region, and the roster of units.

import { defaults, GENERAL } from "../common/catalogue.js";
import { browserZone, offsetIn } from "../common/clock.js";
import { like } from "../common/links.js";
import { chooseMeasures, stored } from "../common/measures.js";
import { stated } from "../common/words.js";
import { home } from "../map/picker.js";
import { UNIT } from "./units.js";

const FORMAT = 1;

function knownZone(zone) {
  try {
    offsetIn(`${zone}`, 0);
    return zone;
  } catch {
    return browserZone();
  }
}

const SETUP = {
  region: { name: "", calibration: GENERAL, fuels: "names", zone: knownZone, thresholds: [null], losses: [null] },
  roster: [UNIT],
};

function read() {
  try {
    return like(SETUP, JSON.parse(localStorage.getItem("setup") ?? "null"));
  } catch {
    return like(SETUP, null);
  }
}

export const setup = read();

Object.defineProperties(home, {
  zone: { get: () => setup.region.zone },
  view: { get: () => regionNamed(setup.region.name)?.view ?? [25, -135, 62, -60] },
});

const regionNamed = (name) => (Object.hasOwn(defaults.regions, name) ? defaults.regions[name] : null);

export const saveSetup = () => localStorage.setItem("setup", JSON.stringify({ format: FORMAT, ...setup }));

export function replaceSetup(given) {
  Object.assign(setup, like(SETUP, given));
  saveSetup();
}

export function usualIn(name) {
  const { measures, sizes = [], ...usual } = regionNamed(name) ?? {};
  const thresholds = sizes.map((size) => stored(size, "size", measures));
  return like(SETUP.region, { ...usual, name, thresholds, losses: defaults.losses.slice(0, sizes.length) });
}

// Sizes at stake that the officer has made their own are kept, unless they say otherwise.
export function chooseRegion(name) {
  const [own, { thresholds, losses }] = [usualStakes(), usualIn(setup.region.name)];
  const isOwn = JSON.stringify(own) !== JSON.stringify({ thresholds, losses });
  const keeps = isOwn && !confirm("Replace your own sizes at stake and losses with this region's round guesses?");
  setup.region = { ...usualIn(name), ...(keeps && own) };
  if (regionNamed(name)) chooseMeasures(regionNamed(name).measures);
  saveSetup();
}

export const regionOptions = () => [["", "Not chosen"], ...Object.keys(defaults.regions).map((name) => [name, name])];

export const usualStakes = () => structuredClone({ thresholds: setup.region.thresholds, losses: setup.region.losses });

// As a request has them.
export function statedStakes() {
  const { thresholds, losses } = setup.region;
  const hasLosses = losses.some((loss) => loss !== null);
  if (thresholds.some((size) => !(size > 0)) || (hasLosses && losses.includes(null)))
    throw new Error("A size at stake or its loss is empty. Correct it under Region and roster.");
  return stated({ thresholds, losses: hasLosses ? losses : null });
}

globalThis.addEventListener?.("storage", ({ key }) => key === "setup" && Object.assign(setup, read()));
