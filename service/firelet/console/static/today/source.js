// Where today's fires come from: a file that is scored, or a live layer that is asked again and again.

import { writeAddress } from "../common/address.js";
import { labelOf } from "../common/advisories.js";
import { get, JobRow, send } from "../common/api.js";
import { calibrationNamed, catalogue } from "../common/catalogue.js";
import { byId, fill, html } from "../common/dom.js";
import {
  checkTyping,
  clearErrors,
  field,
  isNumberInput,
  menu,
  numberIn,
  numberInput,
  showErrors,
} from "../common/fields.js";
import { download } from "../common/files.js";

const EVERY = 30000;
const MANUAL = "own numbers"; // No calibration's name has a space.
const ENDINGS = {
  "text/csv": "csv",
  "application/json": "json",
  "application/geo+json": "geojson",
  "application/geo+json-seq": "geojsonl",
  "application/geopackage+sqlite3": "gpkg",
  "application/zip": "shp.zip",
  "application/vnd.flatgeobuf": "fgb",
  "application/vnd.google-earth.kml+xml": "kml",
  "application/vnd.google-earth.kmz": "kmz",
};
const AREAS = [
  ["", "As in the feed"],
  ["acre", "Acres"],
  ["hectare", "Hectares"],
  ["km2", "km²"],
];
const DECIMALS = [
  ["", "As in the file"],
  ["point", "Point"],
  ["comma", "Comma"],
];
// Notes and errors ask for these by their names.
const NAMED = {
  seen_at: "Time of the file's data",
  containment: "Field of containment",
  status_field: "Field of fire status",
  out_value: "Status that means out",
  type_field: "Field of incident type",
  burn_value: "Type that means a prescribed burn",
  layer: "Layer or sheet",
  records_at: "Path to the records in JSON",
  encoding: "Text encoding",
};
const form = byId("source");
const jobs = new JobRow("source-progress");
const report = (problem) => showErrors(form, byId("source-error"), problem);
let file = null;
let turn = 0;
let listener;

function begin() {
  jobs.cancel();
  clearErrors(form, byId("source-error"));
  byId("download").hidden = true;
  listener(null);
  const thisTurn = ++turn;
  return () => thisTurn === turn;
}

function readOptions() {
  const query = new URLSearchParams();
  for (const control of form.querySelectorAll("[data-pointer]")) {
    const name = control.dataset.pointer.slice(1);
    const value = isNumberInput(control) ? `${numberIn(control) ?? ""}` : control.value;
    // Not on commas: 1,000 must not become 1 and 0.
    const parts = name === "threshold" ? value.split(/,?\s+/) : [value];
    for (const part of parts) if (part.trim() && part !== MANUAL) query.append(name, part.trim());
  }
  return query.toString();
}

// What was packed comes back unpacked, unless it is a Shapefile, and any workbook comes back as Excel's.
function scoredName(name, type) {
  const stem = name.replace(/(\.(zip|gz))+$/i, "").replace(/(?<=.)\.\w+$/, "");
  return `${stem}-forecast.${ENDINGS[type.split(";")[0]] ?? "xlsx"}`;
}

async function score() {
  const isCurrent = begin();
  const chosen = file;
  byId("layers").value = "";
  writeAddress("today", "#today");
  try {
    if (!chosen) throw new Error("Choose a file first.");
    const options = readOptions();
    checkTyping(form);
    const fetchAs = await jobs.run("incidents", chosen, options);
    const layer = await (await fetchAs("map")).json();
    if (!isCurrent()) return;
    listener({ ...layer, title: chosen.name });
    const save = async () => {
      const file = await (await fetchAs("json")).blob();
      download(file, scoredName(chosen.name, file.type));
    };
    Object.assign(byId("download"), { hidden: false, onclick: () => save().catch(report) });
  } catch (problem) {
    if (isCurrent()) report(problem);
  }
}

// If the server is lost, the last fires stay, and a warning says since when.
function follow(name) {
  const isCurrent = begin();
  let [layer, tag, heard] = /** @type {any[]} */ ([null, null, null]);
  async function ask() {
    if (!isCurrent()) return;
    try {
      const reply = await send(`collections/${encodeURIComponent(name)}/items?f=map`, { cache: "no-cache" });
      const isNew = !layer || reply.headers.get("ETag") !== tag;
      if (isNew) layer = { ...(await reply.json()), title: `the live layer ${name}` };
      [tag, heard] = [reply.headers.get("ETag"), new Date()];
      if (!isCurrent()) return;
      clearErrors(form, byId("source-error"));
      listener({ ...layer, asOf: new Date(heard - 1000 * Number(reply.headers.get("Firelet-Layer-Age"))) });
    } catch (problem) {
      if (!isCurrent()) return;
      if (!layer) report(problem);
      else listener({ ...layer, warning: `Not refreshed since ${heard.toLocaleString()}. ${problem.message}` });
    }
    setTimeout(ask, EVERY);
  }
  if (name) ask();
}

function drawModelOptions(name) {
  const calibration = calibrationNamed(name);
  const constant = ({ name: covariate, kind, levels }) => {
    const control = kind === "categorical" ? menu(["", ...levels].map((level) => [level, level])) : numberInput();
    return field(`${labelOf(covariate)}, if the file lacks it`, `/${covariate}`, control);
  };
  const manualFields = [
    field("Spread β (1 is critical)", "/beta", numberInput()),
    field("Suppression γ", "/gamma", numberInput()),
    field("Area of one firelet", "/firelet_area", numberInput()),
    field("Share still burning (0 to 1)", "/active_share", numberInput()),
  ];
  const constants = calibration?.covariates.filter((covariate) => covariate.name !== calibration.size).map(constant);
  fill("model-options", name === MANUAL ? manualFields : constants);
}

function drawOptions() {
  const model = menu([["", "Match the feed's region"]]);
  model.onchange = () => drawModelOptions(model.value);
  fill(
    "file-options",
    field("Sizes at stake, in the file's unit", "/threshold", html("input", { value: "300 1000" })),
    field("Calibration", "/calibration", model),
    field("Field of sizes, if not found", "/size", html("input")),
    field("Unit of the sizes", "/area", menu(AREAS)),
    field("Decimal mark", "/decimal", menu(DECIMALS)),
    Object.entries(NAMED).map(([name, label]) => field(`${label} (${name})`, `/${name}`, html("input"))),
  );
  return model;
}

function offer(select, first, options) {
  const chosen = select.value;
  select.replaceChildren(...menu([["", first], ...options], chosen).children);
  select.value = chosen;
}

const model = drawOptions();

export function takeFile(given) {
  file = given;
  score();
}

// `show` gets each layer in the form `map`, and null when there is none.
export async function openSource(show, name) {
  listener = show;
  const calibrations = catalogue.calibrations.map((calibration) => [calibration.name, calibration.name]);
  offer(model, "Match the feed's region", [...calibrations, [MANUAL, "My own β and γ"]]);
  const { layers } = await get("layers").catch(() => ({ layers: [] }));
  const names = [...new Set([...layers.map(({ id }) => id), name].filter(Boolean))];
  offer(
    byId("layers"),
    names.length ? "Choose one" : "None is set up",
    names.map((id) => [id, id]),
  );
  if (name && name !== byId("layers").value) {
    byId("layers").value = name;
    follow(name);
  }
}

byId("layers").onchange = ({ target }) => {
  writeAddress("today", target.value ? `#today=${target.value}` : "#today");
  follow(target.value);
};
byId("file").onchange = ({ target }) => target.files.length && takeFile(target.files[0]);
form.onsubmit = score;
