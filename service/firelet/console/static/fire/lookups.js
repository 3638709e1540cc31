// What the server looked up for a place, marked in the fields that were left empty.

import { get } from "../common/api.js";
import { defaults } from "../common/catalogue.js";
import { fill } from "../common/dom.js";
import { controlAt } from "../common/fields.js";
import { inWords } from "../common/words.js";

const WORDS = {
  fuel_type: (value) => `the fuel ${value}`,
  slope: (value) => `a slope of ${Math.round(value)}%`,
  values: (value) => `values at risk (${value})`,
  weather: () => "the weather",
};

/** What the rasters have at a place, for a fire that cannot be answered yet. @returns {Promise<Api["LookedUp"][]>} */
export async function atSite({ latitude, longitude, fuel_type: fuel, slope }) {
  if (!defaults.sources.fuel_type && !defaults.sources.slope) return [];
  const site = await get(`site?${new URLSearchParams({ latitude, longitude })}`);
  const found = {
    fuel_type: fuel ? null : Object.keys(site.fuels ?? {})[0],
    slope: Number.isFinite(slope) ? null : site.slope,
  };
  return Object.entries(found).flatMap(([field, value]) =>
    (value ?? null) === null ? [] : { field, value, source: "" },
  );
}

/** @param {Api["LookedUp"][]} found */
export function markLookedUp(form, found = []) {
  const value = (name) => found.find(({ field }) => field === name)?.value;
  const mark = (pointer, text) => {
    const control = controlAt(form, pointer, true);
    control?.classList.toggle("looked-up", Boolean(text));
    if (control?.options) control.options[0].text = text || "Not known";
    else if (control) control.placeholder = text || "";
  };
  mark("/fire/fuel_type", value("fuel_type") && `Looked up: ${value("fuel_type")}`);
  mark("/fire/slope", value("slope") !== undefined && `${Math.round(Number(value("slope")))}, looked up`);
  for (const name of ["temperature", "relative_humidity", "wind_speed", "wind_direction"])
    mark(`/weather/${name}`, value("weather") && "Looked up");
  const forecast = found.find(({ field }) => field === "weather");
  const each = found.filter(({ field }) => WORDS[field]).map((one) => WORDS[one.field](one.value));
  fill(
    "fire-looked-up",
    each.length > 0 && `Looked up: ${inWords(each)}. Whatever you enter takes its place.`,
    forecast && ` ${forecast.value}. ${forecast.source}.`,
  );
}
