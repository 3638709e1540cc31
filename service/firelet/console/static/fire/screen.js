// One fire: the form, and the answer that follows it.

import { inTurn, JobRow, pause } from "../common/api.js";
import { hasTimes } from "../common/catalogue.js";
import { byId, fill } from "../common/dom.js";
import { checkTyping, clearErrors, fieldsOf, redrawn, showErrors, wide } from "../common/fields.js";
import { asCurl, copy, Link, like } from "../common/links.js";
import { addFires } from "../deploy/screen.js";
import { drawAnswer, drawCharts } from "./answer.js";
import * as form from "./form.js";
import { exampleFire, FIRE, newFire, toAttack, withStatus } from "./state.js";

const DAYS = ["the same day", "the next day", ...[2, 3, 4, 5, 6, 7].map((days) => `${days} days later`)];
const OTHERWISE = [
  ["usual", "The response that such fires usually get"],
  ["nobody", "Nobody"],
];
const PAGE = { width: 720, height: 930 }; // What fits both A4 and Letter, in pixels.
const link = new Link("fire");
const jobs = new JobRow("fire-progress");
let fire = exampleFire();
let answered = null;

function showNothing(why) {
  answered = null;
  byId("fire-result").hidden = true;
  fill("fire-answer", why);
}

const refresh = inTurn(async (isOutdated) => {
  await pause(150);
  if (isOutdated()) return;
  const asked = structuredClone(fire);
  link.write(asked);
  try {
    checkTyping(byId("fire-form"));
    const result = asked.size === null ? null : await jobs.answer("attack", toAttack(asked));
    if (isOutdated()) return;
    clearErrors(byId("fire-form"), byId("fire-error"));
    byId("fire-result").hidden = false;
    answered = { fire: asked, result };
    if (result) drawAnswer(answered);
    else showNothing("Give the fire's size to begin.");
  } catch (problem) {
    if (isOutdated()) return;
    showErrors(byId("fire-form"), byId("fire-error"), problem);
    showNothing(byId("fire-error").textContent ? "No answer" : "No answer: correct the marked field");
  }
  byId("fire-view").ariaBusy = "false";
});

function changed() {
  byId("fire-view").ariaBusy = "true";
  jobs.cancel();
  fill("fire-copied");
  refresh();
}

function drawForm() {
  const edit = { changed, redraw };
  const { text, choice } = fieldsOf(fire, "", changed);
  const days = DAYS.map((day, i) => [`${i}`, day]);
  const isOpen = hasTimes(fire.calibration) && !withStatus(fire, "sent").length;
  fill("fire-origin", fire.origin);
  fill(
    "fire-fields",
    form.group(
      "The fire",
      choice("Spread comes from", "calibration", "/calibration", form.calibrationOptions(false), redraw),
      form.reportFields(fire, fire.calibration, "", edit),
    ),
    form.group("Weather", form.weatherFields(fire, "", edit)),
    form.group(
      "Resources",
      isOpen && choice("With none on its way, count on", "otherwise", "/resources", OTHERWISE),
      form.resourceFields(fire, "", edit, true),
    ),
    form.group("At stake", form.thresholdFields(fire, "", edit)),
    form.group(
      "The question",
      form.grid(text("Held by", "heldClock", "/times", "time"), wide(choice("Day", "heldDay", "/horizon", days))),
    ),
  );
}

function redraw() {
  redrawn(byId("fire-form"), drawForm);
  changed();
}

// A long briefing is made smaller until it fits its page.
function fitPage() {
  const sheet = byId("briefing");
  document.body.classList.add("printing");
  if (!answered || byId("fire-view").hidden) return;
  for (let zoom = 1; zoom > 0.3; zoom *= 0.95) {
    Object.assign(sheet.style, { zoom, width: `${PAGE.width / zoom}px` });
    if (sheet.getBoundingClientRect().height <= PAGE.height) return;
  }
}

addEventListener("beforeprint", fitPage);
addEventListener("afterprint", () => {
  document.body.classList.remove("printing");
  byId("briefing").removeAttribute("style");
});
byId("fire-print").onclick = () => print();
byId("fire-new").onclick = () => {
  history.pushState(null, "", location.href); // Back then returns to the fire that is left.
  fire = newFire({ calibration: fire.calibration });
  redraw();
};
byId("fire-link").onclick = async () => {
  await link.write(fire);
  copy("fire-copied", location.href, link.isWhole ? "" : "The forecast file is too large for a link: send it too.");
};
byId("fire-curl").onclick = () => copy("fire-copied", asCurl("attack", toAttack(answered.fire)));
byId("fire-deploy").onclick = () => addFires([structuredClone(fire)]);

export function showFire(given) {
  fire = given;
  showNothing("Computing…");
  location.hash = "fire";
}

export default {
  async open(packed) {
    try {
      const given = await link.read(packed);
      if (given) fire = like(FIRE, given);
    } catch {
      fire = newFire({ origin: "The link is damaged, so its fire cannot be shown." });
    }
    redraw();
  },
  async drop(file) {
    await form.takeForecast(fire, file);
    redraw();
  },
  remeasure: redraw,
  resize: () => answered && drawCharts(answered),
};
