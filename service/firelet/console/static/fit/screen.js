// A history in, a calibration out: fitted, judged and kept.

import { JobRow, post, send } from "../common/api.js";
import { calibrationNamed, catalogue, givesTimes, loadCatalogue } from "../common/catalogue.js";
import { button, byId, fill, html, table } from "../common/dom.js";
import { clearErrors, field, menu, showErrors } from "../common/fields.js";
import { download, picture } from "../common/files.js";
import { HECTARES } from "../common/measures.js";
import { setup } from "../setup/region.js";
import { scores, verdict, warnings } from "./judge.js";

const ROLES = {
  size: "Size when first assessed",
  final_size: "Final size",
  seen_at: "Time of that assessment",
  held_at: "Time when held, if known",
  started_at: "Start of the fire, if known",
  group: "Fire's id, if it has several rows",
  validate_by: "Year or date, to test on the latest fires",
};
const AREAS = [
  ["", "Choose"],
  ["hectare", "Hectares"],
  ["acre", "Acres"],
  ["km2", "km²"],
  ["m2", "m²"],
];
const MEASURES = [
  ["metric", "°C, km/h, m/min"],
  ["us", "°F, mph, chains/h"],
];
const PREDICTED = [
  ["predicted_spread_rate", "The spread that its fuel and weather predict"],
  ["predicted_intensity", "The intensity that they predict"],
];
const form = byId("fit-form");
const jobs = new JobRow("fit-progress");
let file = null;
let fit = null;
let turn = 0;

function forget() {
  jobs.cancel();
  clearErrors(form, byId("fit-error"));
  byId("fitted").hidden = true;
  const thisTurn = ++turn;
  return () => thisTurn === turn;
}

// The sizes that the region has at stake, in the unit of the file.
const usualSizes = (area) =>
  area ? setup.region.thresholds.map((size) => Number((size / HECTARES[area]).toPrecision(4))).join(" ") : "";

// Each column is shown with its first value.
function drawFields({ fields, roles, area, measures, covariates, has_behavior: hasBehavior }) {
  const options = [["", "None"], ...fields.map(([name, value]) => [name, `${name} (${value})`])];
  const choices = Object.entries(ROLES).map(([role, label]) => field(label, `/${role}`, menu(options, roles[role])));
  const areas = menu(AREAS, area);
  const sizes = html("input", { value: usualSizes(area), placeholder: "such as 2 40 200" });
  areas.oninput = () => {
    if (sizes.value !== sizes.defaultValue) return;
    sizes.defaultValue = usualSizes(areas.value);
    sizes.value = sizes.defaultValue;
  };
  fill(
    "fit-fields",
    choices.slice(0, 2),
    field("Unit of both sizes", "/area", areas),
    field("Sizes to check it at, in that unit", "/above", sizes),
    choices.slice(2),
    field("Units of the weather", "/measures", menu(MEASURES, measures)),
    field("Region and years of the history", "/region", html("input", { maxlength: 300 })),
  );
  const box = (name, label, checked) =>
    html("label", { class: "check" }, html("input", { type: "checkbox", value: name, checked }), label);
  fill(
    "fit-covariates",
    fields.map(([name]) => box(name, name, covariates.includes(name))),
    hasBehavior && PREDICTED.map(([name, label]) => box(name, label, true)),
  );
}

async function takeFile(given) {
  const isCurrent = forget();
  file = given;
  byId("fit-options").hidden = true;
  try {
    const fields = await (await post("console/fields", given)).json();
    if (!isCurrent()) return;
    drawFields(fields);
    fill("fit-file-name", `The columns of ${given.name}`);
    byId("fit-options").hidden = false;
  } catch (problem) {
    if (isCurrent()) showErrors(form, byId("fit-error"), problem);
  }
}

async function runFit() {
  const isCurrent = forget();
  const query = new URLSearchParams({ model: "front" });
  for (const { dataset, value } of form.querySelectorAll("[data-pointer]")) {
    const name = dataset.pointer.slice(1);
    // Not on commas: 1,000 must not become 1 and 0.
    for (const part of name === "above" ? value.split(/[,;]?\s+/) : [value]) if (part) query.append(name, part);
  }
  for (const { value } of form.querySelectorAll("[type=checkbox]:checked")) query.append("covariate", value);
  try {
    const fetchAs = await jobs.run("calibration", file, query.toString());
    const result = await (await fetchAs("json")).json();
    const chart = await (await fetchAs("svg")).blob();
    if (!isCurrent()) return;
    fit = result;
    fill("fit-answer", verdict(fit));
    fill("fit-warnings", warnings(fit));
    fill("fit-scores", scores(fit));
    fill("fit-chart", picture(chart, "Chart: forecast chances against what happened"));
    fill("keep-status");
    fill("fit-stale");
    byId("fitted").hidden = false;
    byId("fit-answer").focus();
  } catch (problem) {
    if (isCurrent()) showErrors(form, byId("fit-error"), problem);
  }
}

async function change(name, options, status, done) {
  try {
    await send(`calibrations/${encodeURIComponent(name)}`, options);
    await loadCatalogue();
    fill(status, done);
    drawKept();
  } catch (problem) {
    fill(status, problem.message);
  }
}

function drawKept() {
  const row = (calibration) => {
    const { name, warnings: limits } = calibration;
    const remove = () =>
      confirm(`Remove ${name}?`) && change(name, { method: "DELETE" }, "kept-status", `${name} is removed.`);
    const action = catalogue.shipped.includes(name)
      ? "Shipped"
      : button("Remove", remove, { class: "small", "aria-label": `Remove ${name}` });
    return [name, givesTimes(calibration) ? "Final size, and time until held" : "Final size", limits[0], action];
  };
  fill(
    "kept",
    table("Calibrations on this server", ["Name", "Forecasts", "Main limit", "Kept"], catalogue.calibrations.map(row)),
  );
}

byId("history").onchange = ({ target }) => target.files.length && takeFile(target.files[0]);
byId("fit-options").oninput = () => {
  jobs.cancel();
  fill("fit-stale", "This fit is for the choices as they were. Press Fit to use the new ones.");
};
form.onsubmit = runFit;
byId("keep").onsubmit = () => {
  const name = byId("keep-name").value.trim().toLowerCase();
  const more = catalogue.shipped.includes(name) ? ", which comes with Firelet, on every screen that has this key" : "";
  if (calibrationNamed(name) && !confirm(`Replace ${name}${more}?`)) return;
  change(
    name,
    { method: "PUT", body: JSON.stringify(fit) },
    "keep-status",
    `Kept. To use it, choose ${name} as the calibration under Region and roster.`,
  );
};
byId("fit-download").onclick = () => download(new Blob([JSON.stringify(fit)]), "calibration.json");

export default { open: drawKept, drop: takeFile };
