// What an officer chooses once, and this browser keeps: the region, and the roster of units.

import { GENERAL } from "../common/catalogue.js";
import { browserZone, offsetIn } from "../common/clock.js";
import { like } from "../common/links.js";
import { chooseMeasures, stored } from "../common/measures.js";
import { UNIT } from "./units.js";

const FORMAT = 1;
const LOSSES = [20000, 200000, 2000000];
const CANADA = { calibration: GENERAL, measures: "metric", fuels: "canadian", sizes: [2, 40, 200] };
const REGIONS = {
  Alberta: { ...CANADA, calibration: "alberta-attack", zone: "America/Edmonton" },
  "British Columbia": { ...CANADA, calibration: "british-columbia", zone: "America/Vancouver", sizes: [4, 40, 200] },
  "Elsewhere in Canada": CANADA,
  "United States": { calibration: "united-states", measures: "us", fuels: "us", sizes: [10, 100, 300] },
  "Anywhere else": { calibration: GENERAL, measures: "metric", fuels: "names", sizes: [1, 10, 100] },
};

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

export const saveSetup = () => localStorage.setItem("setup", JSON.stringify({ format: FORMAT, ...setup }));

export function replaceSetup(given) {
  Object.assign(setup, like(SETUP, given));
  saveSetup();
}

function usualIn(name) {
  const { measures, sizes = [], ...usual } = REGIONS[name] ?? {};
  const thresholds = sizes.map((size) => stored(size, "size", measures));
  return like(SETUP.region, { ...usual, name, thresholds, losses: LOSSES.slice(0, sizes.length) });
}

// Sizes at stake that the officer has made their own are kept, unless they say otherwise.
export function chooseRegion(name) {
  const [own, { thresholds, losses }] = [usualStakes(), usualIn(setup.region.name)];
  const isOwn = JSON.stringify(own) !== JSON.stringify({ thresholds, losses });
  const keeps = isOwn && !confirm("Replace your own sizes at stake and losses with this region's round guesses?");
  setup.region = { ...usualIn(name), ...(keeps && own) };
  if (REGIONS[name]) chooseMeasures(REGIONS[name].measures);
  saveSetup();
}

export const regionOptions = () => [["", "Not chosen"], ...Object.keys(REGIONS).map((name) => [name, name])];

export const usualStakes = () => structuredClone({ thresholds: setup.region.thresholds, losses: setup.region.losses });

globalThis.addEventListener?.("storage", ({ key }) => key === "setup" && Object.assign(setup, read()));
