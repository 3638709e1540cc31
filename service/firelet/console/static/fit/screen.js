// A history or one figure in, and a calibration out: fitted, judged and kept.

import { JobRow, send } from "../common/api.js";
import { calibrationNamed, catalogue, givesTimes, loadCatalogue } from "../common/catalogue.js";
import { button, byId, fill, table } from "../common/dom.js";
import { checkTyping, clearErrors, redrawn, showErrors } from "../common/fields.js";
import { download, picture } from "../common/files.js";
import { readHistory } from "../common/history.js";
import { asName, spoken } from "../common/terms.js";
import { saveSetup, setup, usualIn } from "../setup/region.js";
import { fitFields, newFit, toCalibration, useHistory } from "./form.js";
import { scores, verdict, warnings } from "./judge.js";

const form = byId("fit-form");
const jobs = new JobRow("fit-progress");
const choices = newFit();
const edit = { changed, redraw };
let fit = null;
let turn = 0;

function changed() {
  turn += 1;
  jobs.cancel();
  fill("fit-stale", "This fit is for the choices as they were. Press Fit to use the new ones.");
}

const drawForm = () => redrawn(form, () => fill("fit-fields", fitFields(choices, edit, takeFile)));

function redraw() {
  drawForm();
  changed();
}

async function takeFile(given) {
  clearErrors(form, byId("fit-error"));
  try {
    useHistory(choices, await readHistory(given));
    redraw();
  } catch (problem) {
    showErrors(form, byId("fit-error"), problem);
  }
}

async function runFit() {
  const own = ++turn;
  clearErrors(form, byId("fit-error"));
  try {
    checkTyping(form);
    const request = toCalibration(choices);
    const fetchAs = await jobs.run("calibration", JSON.stringify(request));
    const result = await (await fetchAs("json")).json();
    const chart = result.validation && (await (await fetchAs("svg")).blob());
    if (own !== turn) return;
    fit = result;
    fill("fit-answer", verdict(fit, request));
    fill("fit-warnings", warnings(fit));
    fill("fit-scores", fit.rows.read > 0 && scores(fit));
    fill("fit-chart", chart && picture(chart, "Chart: forecast chances against what happened"));
    fill("keep-status");
    fill("fit-stale");
    [byId("fitted").hidden, byId("fit-judged").hidden] = [false, !chart];
    byId("keep-name").value ||= "our-region";
    byId("fit-answer").focus();
  } catch (problem) {
    if (own === turn) showErrors(form, byId("fit-error"), problem);
  }
}

// `done` follows a change that was made, and gives the words for it.
async function change(name, options, status, done) {
  try {
    await send(`calibrations/${encodeURIComponent(name)}`, options);
    await loadCatalogue();
    fill(status, done());
    drawKept();
  } catch (problem) {
    fill(status, problem.message);
  }
}

function useForRegion(name) {
  setup.region.calibration = name;
  saveSetup();
}

function drawKept() {
  const row = (calibration) => {
    const { name, warnings: limits } = calibration;
    const removed = () => {
      if (setup.region.calibration !== name || calibrationNamed(name)) return `${name} is removed.`;
      useForRegion(usualIn(setup.region.name).calibration);
      return `${name} is removed, and your region uses ${setup.region.calibration} again.`;
    };
    const remove = () =>
      confirm(`Remove ${name}? Boards and layers that use it will have no figures.`) &&
      change(name, { method: "DELETE" }, "kept-status", removed);
    const action = catalogue.shipped.includes(name)
      ? "Shipped"
      : button("Remove", remove, { class: "small", "aria-label": `Remove ${name}` });
    return [
      name,
      givesTimes(calibration) ? "Final size, and time until held" : "Final size",
      spoken(limits[0] ?? ""),
      action,
    ];
  };
  fill(
    "kept",
    table("Calibrations on this server", ["Name", "Forecasts", "Main limit", "Kept"], catalogue.calibrations.map(row)),
  );
}

form.onsubmit = runFit;
byId("keep").onsubmit = () => {
  const name = asName(byId("keep-name").value) || "our-region";
  const more = catalogue.shipped.includes(name) ? ", which comes with Firelet, on every screen that has this key" : "";
  if (calibrationNamed(name) && !confirm(`Replace ${name}${more}?`)) return;
  const isUsed = byId("keep-use").checked;
  const kept = () => {
    if (isUsed) useForRegion(name);
    return `Kept as ${name}. ${isUsed ? "New fires and new boards use it. An open board has its own, under Settings." : "To use it, choose it under Region and roster."}`;
  };
  change(name, { method: "PUT", body: JSON.stringify(fit) }, "keep-status", kept);
};
byId("fit-download").onclick = () => download(new Blob([JSON.stringify(fit)]), "calibration.json");

export default {
  open() {
    drawForm();
    drawKept();
  },
  drop: takeFile,
  remeasure: drawForm,
};
