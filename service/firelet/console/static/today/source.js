// Where today's fires come from: a file that is scored, or a live layer that is asked again and again.

import { writeAddress } from "../common/address.js";
import { get, JobRow, post, send } from "../common/api.js";
import { defaults, GENERAL } from "../common/catalogue.js";
import { byId, fill } from "../common/dom.js";
import { clearErrors, menu, showErrors } from "../common/fields.js";
import { download, heldCopy, onChoice } from "../common/files.js";
import { setup } from "../setup/region.js";
import * as layers from "./layers.js";
import { drawOptions, forgetOptions, leavesCalibration, readOptions, takeGuesses } from "./options.js";

const EVERY = 30000;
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
const form = byId("source");
const jobs = new JobRow("source-progress");
const report = (problem) => showErrors(form, byId("source-error"), problem);
let file = null;
let lastName = ""; // of the file that the options were chosen for
let followed = "";
let turn = 0;
let listener;

// `name` is that of the layer to follow, if any.
function begin(name = "") {
  followed = name;
  jobs.cancel();
  clearErrors(form, byId("source-error"));
  [byId("file-actions").hidden, byId("layer-actions").hidden, byId("layers").value] = [true, !name, name];
  writeAddress("today", name ? `#today=${name}` : "#today");
  listener(null);
  const thisTurn = ++turn;
  return () => thisTurn === turn;
}

// What was packed comes back unpacked, unless it is a Shapefile, and any workbook comes back as Excel's.
function scoredName(name, type) {
  const stem = name.replace(/(\.(zip|gz))+$/i, "").replace(/(?<=.)\.\w+$/, "");
  return `${stem}-forecast.${ENDINGS[type.split(";")[0]] ?? "xlsx"}`;
}

async function scored(given, options) {
  const fetchAs = await jobs.run("incidents", given, `${options}`);
  return { fetchAs, options, layer: await (await fetchAs("map")).json() };
}

// A feed that has no calibration of its own gets the region's.
async function scoredForRegion(given, isCurrent) {
  const [options, { calibration }] = [readOptions(), setup.region];
  if (!leavesCalibration() || !calibration) return scored(given, options);
  const first = await scored(given, options).catch((problem) =>
    problem.errors?.[0]?.pointer === "/calibration" ? null : Promise.reject(problem),
  );
  if (first && (first.layer.calibration !== GENERAL || calibration === GENERAL || !isCurrent())) return first;
  options.set("calibration", calibration);
  return scored(given, options);
}

// A sheet that is no known feed is read by its headings.
async function scoredByHeadings(given, isCurrent) {
  try {
    return await scoredForRegion(given, isCurrent);
  } catch (problem) {
    if (!["/size", "/area"].includes(problem.errors?.[0]?.pointer)) throw problem;
    const guesses = await post("console/fields", given).then(
      (reply) => reply.json(),
      () => null,
    );
    if (!guesses || !isCurrent() || !takeGuesses(guesses)) throw problem;
    const found = await scoredForRegion(given, isCurrent);
    const warning = `The sizes are taken from '${found.options.get("size")}'. If that is wrong, name their field under the options.`;
    return { ...found, layer: { ...found.layer, warning } };
  }
}

async function score() {
  const isCurrent = begin();
  const chosen = file;
  try {
    if (!chosen) throw new Error("Choose a file first.");
    const { fetchAs, options, layer } = await scoredByHeadings(chosen, isCurrent);
    if (!isCurrent()) return;
    listener({ ...layer, title: chosen.name });
    const save = async () => {
      const file = await (await fetchAs("json")).blob();
      download(file, scoredName(chosen.name, file.type));
    };
    byId("file-actions").hidden = false;
    byId("download").onclick = () => save().catch(report);
    byId("layer-keep").onclick = () => layers.askToKeep(chosen, options, showLayer);
  } catch (problem) {
    if (isCurrent()) report(problem);
  }
}

// If the server is lost, the last fires stay, and a warning says since when.
function follow(name) {
  const isCurrent = begin(name);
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
    setTimeout(ask, layer ? EVERY : EVERY / 10);
  }
  if (name) ask();
}

async function listLayers(wanted) {
  const { layers: known } = await get("layers").catch(() => ({ layers: [] }));
  const names = [...new Set([...known.map(({ id }) => id), wanted].filter(Boolean))];
  byId("layers").replaceChildren(
    ...menu([["", names.length ? "Choose one" : "None is set up"], ...names.map((id) => [id, id])]).children,
  );
  byId("layers").value = followed;
}

async function showLayer(name) {
  file = null;
  fill("file-name");
  await listLayers(name);
  follow(name);
}

// A newer copy of the same file keeps its options.
export async function takeFile(given) {
  if (lastName && given.name !== lastName) forgetOptions();
  lastName = given.name;
  file = await heldCopy(given).catch(() => given);
  fill("file-name", file.name);
  score();
}

// `show` gets each layer in the form `map`, and null when there is none.
export async function openSource(show, name) {
  listener = show;
  drawOptions();
  byId("layer-follow").hidden = !defaults.can_follow;
  if (followed && !name) writeAddress("today", `#today=${followed}`);
  await (name && name !== followed ? showLayer(name) : listLayers(followed));
}

byId("layers").onchange = ({ target }) => follow(target.value);
byId("file").onchange = onChoice(takeFile);
byId("layer-replace").onclick = () => layers.askToReplace(followed, showLayer);
byId("layer-download").onclick = () => layers.askToDownload(followed);
byId("layer-remove").onclick = () => layers.askToRemove(followed, showLayer);
byId("layer-follow").onclick = () => {
  try {
    layers.askToFollow(readOptions(), showLayer);
  } catch (problem) {
    report(problem);
  }
};
form.onsubmit = score;
