// A file of past fires, with the server's guesses at what its columns hold.

import { post } from "./api.js";
import { html } from "./dom.js";
import { field } from "./fields.js";
import { asDataUri, onChoice } from "./files.js";

export const AREAS = [
  ["", "Choose"],
  ["hectare", "Hectares"],
  ["acre", "Acres"],
  ["km2", "km²"],
  ["m2", "m²"],
];
export const DECIMALS = [
  ["", "As in the file"],
  ["point", "Point"],
  ["comma", "Comma"],
];
export const WEATHER_MEASURES = [
  ["metric", "°C, km/h, m/min"],
  ["us", "°F, mph, chains/h"],
];

// `columns` are options for a menu, each with the column's first value.
export async function readHistory(file) {
  const [guesses, records] = await Promise.all([
    post("console/fields", file).then((reply) => reply.json()),
    asDataUri(file),
  ]);
  const columns = [["", "None"], ...guesses.fields.map(([name, value]) => [name, `${name} (${value})`])];
  return { ...guesses, name: file.name, records, columns };
}

export const historyChooser = (label, take) =>
  html("div", { class: "drop" }, field(label, "/records", html("input", { type: "file", onchange: onChoice(take) })));
