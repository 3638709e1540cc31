// An incident file in, a table by risk out.

import { runJob, send } from "./api.js";
import { byId, clearErrors, field, html, numberInput, percent, showErrors } from "./dom.js";

const MOST_ROWS = 500;
const NAMES = ["incidentname", "firename", "firenumber", "name", "id"];
const SIZES = ["incidentsize", "dailyacres", "gisacres", "acresburned", "hectares"];
const plain = (name) => name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
const select = (options) => html("select", {}, options.map(([value, text]) => html("option", { value }, text)));
let file = null, calibrations = null, turn = 0;

// The API's own CSV: commas, double quotes and CRLF.
function parseCsv(text) {
  const rows = [[]];
  for (const [, quoted, bare, end] of text.matchAll(/(?:"([^"]*(?:""[^"]*)*)"|([^,\r\n]*))(,|\r\n)/gy)) {
    rows.at(-1).push(quoted?.replaceAll('""', '"') ?? bare);
    if (end !== ",") rows.push([]);
  }
  return rows.slice(0, -1);
}

function drawTable([header, ...rows], query, notes) {
  const column = (wanted) => wanted.map((end) => header.findIndex((name) => plain(name).endsWith(end))).find((index) => index >= 0);
  const [name, size] = [column(NAMES), column(query.has("size") ? [plain(query.get("size"))] : SIZES)];
  const [status, note, over, doubles] = ["forecast_status", "forecast_note", "already_over", "doubles"].map((wanted) => header.indexOf(wanted));
  const thresholds = [...new Set(query.getAll("threshold").map(Number))];
  const chances = thresholds.map((threshold) => header.indexOf(`escape_${String(threshold).replace(".", "_")}`));
  // By the chance of a threshold that is still ahead, and after those by the chance of doubling.
  const ahead = (row) => chances.filter((_, i) => thresholds[i] > Number(row[over])).map((index) => 1 + Number(row[index]));
  const risk = (row) => (row[status] === "ok" ? Math.max(Number(row[doubles]) / 2, ...ahead(row)) : -1);
  const sorted = rows.map((row, index) => ({ row, index, risk: risk(row) })).sort((a, b) => b.risk - a.risk);
  const unguarded = (text) => text.replace(/^'(?=\s*[=+\-@])/, ""); // The apostrophe is for spreadsheets.
  const chance = (text) => html("td", { class: "chance" }, text === "" ? "–" : [html("meter", { value: text, "aria-hidden": true }), percent(Number(text))]);
  const scored = sorted.filter((entry) => entry.risk >= 0).length;
  const caption = `${scored} of ${rows.length} records have a forecast.${rows.length > MOST_ROWS ? ` The first ${MOST_ROWS} by risk are shown; the download has all.` : ""}`;
  const titles = ["Fire", header[size] ?? "Size", ...thresholds.map((threshold) => `Reaches ${threshold}`), "Doubles", "Note"];
  byId("scored").replaceChildren(html("ul", { class: "hint", "aria-label": "Notes on the file" }, notes.map((text) => html("li", {}, text))), html("table", {},
    html("caption", {}, caption),
    html("thead", {}, html("tr", {}, titles.map((title) => html("th", { scope: "col" }, title)))),
    html("tbody", {}, sorted.slice(0, MOST_ROWS).map(({ row, index }) => html("tr", {},
      html("td", {}, unguarded(row[name] || `Record ${index + 1}`)),
      html("td", {}, row[size] ?? ""),
      [...chances, doubles].map((place) => chance(row[place])),
      html("td", {}, row[status] === "ok" ? row[note] : `No forecast: ${row[note]}`))))));
  byId("scored").hidden = false;
}

function readOptions() {
  const query = new URLSearchParams();
  for (const { dataset, value } of byId("upload").querySelectorAll("[data-pointer]")) {
    const name = dataset.pointer.slice(1);
    // Not on commas: 1,000 must not become 1 and 0.
    for (const part of name === "threshold" ? value.split(/,?\s+/) : [value]) if (part.trim()) query.append(name, part.trim());
  }
  return query;
}

function forgetResult() {
  turn += 1;
  byId("file-progress").running?.abort();
  byId("scored").hidden = byId("download").hidden = true;
}

async function score() {
  forgetResult();
  clearErrors(byId("upload"), byId("file-error"));
  const [own, chosen, query] = [turn, file, readOptions()];
  const report = (problem) => showErrors(byId("upload"), byId("file-error"), problem);
  try {
    if (!chosen) throw new Error("Choose a file first.");
    const fetchAs = await runJob(byId("file-progress"), "incidents", chosen, query.toString());
    const reply = await fetchAs("csv");
    const table = parseCsv(await reply.text());
    if (own !== turn) return;
    drawTable(table, query, JSON.parse(reply.headers.get("Firelet-Notes") ?? "[]"));
    byId("download").hidden = false;
    byId("download").onclick = () => fetchAs("json").then(async (response) => {
      const link = html("a", { href: URL.createObjectURL(await response.blob()), download: chosen.name.replace(/\.gz$/, "").replace(/\.(xls|ods)$/, ".xlsx").replace(/((\.shp)?\.[^.]*)?$/, "-forecast$1") });
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), 60000);
    }).catch(report);
  } catch (problem) {
    if (own === turn) report(problem.name === "AbortError" ? new Error("Cancelled.") : problem);
  }
}

function drawModelOptions(calibration) {
  const constant = ({ name, kind, levels }) => field(`${name}, if the file lacks it`, `/${name}`,
    kind === "categorical" ? select([["", ""], ...levels.map((level) => [level, level])]) : html("input", { type: "number", step: "any" }));
  byId("model-options").replaceChildren(...(calibration
    ? calibration.covariates.filter(({ name }) => name !== calibration.size).map(constant)
    : [
      field("Spread (1 is critical)", "/beta", numberInput(1.01)),
      field("Suppression (firelets/lifetime)", "/gamma", numberInput(0.5)),
      field("Area of one firelet", "/firelet_area", numberInput(1)),
      field("Share still burning (0 to 1)", "/active_share", numberInput(0.2)),
    ]));
  byId("model-note").textContent = calibration
    ? `${calibration.warnings[0]} ${calibration.credit}`
    : "The numbers filled in are examples, not fitted to your fires. Use your agency's own before acting on the result.";
}

export async function openIncidents() {
  if (calibrations) return;
  calibrations = [];
  const model = select([["", "My own numbers"]]);
  model.onchange = () => drawModelOptions(calibrations.find(({ name }) => name === model.value));
  byId("file-options").replaceChildren(
    field("Escape sizes (file's unit)", "/threshold", html("input", { value: "300 1000" })),
    field("Size field, for other files", "/size", html("input")),
    field("Its unit", "/area", select([["", "as in the feed"], ["acre", "acres"], ["hectare", "hectares"], ["km2", "km²"]])),
    field("Decimal mark", "/decimal", select([["", "as in the file"], ["point", "point"], ["comma", "comma"]])),
    field("Model", "/calibration", model));
  drawModelOptions(null);
  try {
    ({ calibrations } = await (await send("calibrations")).json());
    model.append(...calibrations.map(({ name }) => html("option", { value: name }, `Calibration: ${name}`)));
  } catch (problem) {
    byId("file-error").textContent = problem.message;
  }
}

byId("upload").oninput = forgetResult;
byId("upload").onsubmit = (event) => {
  event.preventDefault();
  score();
};
byId("file").onchange = () => {
  file = byId("file").files[0] ?? null;
  if (file) score();
};
addEventListener("dragover", (event) => {
  event.preventDefault();
  byId("drop").classList.add("over");
});
addEventListener("dragleave", () => byId("drop").classList.remove("over"));
addEventListener("drop", (event) => {
  event.preventDefault();
  byId("drop").classList.remove("over");
  if (!event.dataTransfer.files.length) return;
  byId("file").files = event.dataTransfer.files;
  byId("file").onchange();
});
