// The model itself: a forecast that follows β and γ, and pinned plans.

import { writeAddress } from "../common/address.js";
import { inTurn, post } from "../common/api.js";
import { button, byId, fill, html, items } from "../common/dom.js";
import { checkTyping, clearErrors, showErrors } from "../common/fields.js";
import { asCurl, copy } from "../common/links.js";
import { switchTo } from "../common/measures.js";
import { swatch } from "../common/plot.js";
import { finePercent as percent, short } from "../common/words.js";
import { modelCharts, PIN_STYLES } from "./charts.js";
import { askedSoFar, drawQuestions, forgetReply, restoreQuestions } from "./questions.js";
import { areaName, drawForm, endOf, fromLink, inChosenArea, papersExample, toLink, toRequest } from "./scenario.js";

const POINTS = 60;
let scenario = null;
let shown = null;
let pins = [];
let linkTimer;

const size = (value) => value.toLocaleString("en", { maximumSignificantDigits: value < 1e5 ? 5 : 15 });

function forecastRequest(plan, points) {
  const end = endOf(plan);
  const times = points && Array.from({ length: points + 1 }, (_, i) => (i === points ? end : (end * i) / points));
  return { ...toRequest(plan), thresholds: [plan.threshold], quantiles: [0.25, 0.5, 0.75], times };
}

// It names the size that was computed, which is a whole number of firelets.
function sentence({ scenario: plan, outlook, model }) {
  const last = outlook.at(-1);
  const threshold = `${size(model.thresholds[0] * plan.fireletArea)} ${areaName(plan)}`;
  return `${percent(last.escape[0].probability)} chance of reaching ${threshold} by hour ${size(last.time)}`;
}

function detail({ scenario: plan, outlook }) {
  const { extinguished, footprint } = outlook.at(-1);
  const [low, , high] = footprint.quantiles.map(({ value }) => value);
  const out = `${percent(extinguished)} chance that it is out by then.`;
  if (low === null) return `${out} Over three quarters of such fires will be too large to count.`;
  if (high === null)
    return `${out} A quarter will be ${short(low)} ${areaName(plan)} or less, and over a quarter too large to count.`;
  return `${out} Half of such fires will be between ${short(low)} and ${short(high)} ${areaName(plan)}.`;
}

function rounding({ scenario: plan, model }) {
  const counts = [
    ["burning", plan.active, model.active],
    ["total size", plan.footprint ?? plan.active, model.footprint],
    ["escape size", plan.threshold, model.thresholds[0]],
  ];
  const changes = counts
    .filter(([, stated, count]) => Math.abs(count * plan.fireletArea - stated) > 1e-4 * stated)
    .map(([name, stated, count]) => `${name} ${size(stated)} is computed as ${size(count * plan.fireletArea)}`);
  if (!changes.length) return [];
  const firelet = `${size(plan.fireletArea)} ${plan.area}${plan.fireletArea === 1 ? "" : "s"}`;
  return [
    `Sizes are rounded to whole firelets of ${firelet}: ${changes.join(", ")}. Change that under Scale of the model.`,
  ];
}

function pinRow(pin) {
  const name = `Plan ${"ABCDE"[pin.slot]}`;
  const rates = pin.scenario.stages.map((stage) => short(stage.gamma)).join(", ");
  const unpin = () => {
    pins = pins.filter((other) => other !== pin);
    draw();
    byId("pin").focus();
  };
  return html(
    "li",
    {},
    swatch(PIN_STYLES[pin.slot]),
    html("span", {}, html("b", {}, `${name}: `), `${sentence(pin)}, with suppression ${rates}`),
    button("Restore", () => load(structuredClone(pin.scenario)), { class: "small", "aria-label": `Restore ${name}` }),
    button("Unpin", unpin, { class: "small", "aria-label": `Unpin ${name}` }),
  );
}

function draw() {
  byId("outlook-result").hidden = !shown;
  if (!shown) return;
  fill("answer", sentence(shown));
  fill("detail", detail(shown));
  fill("rounding", items(rounding(shown)));
  fill("charts", modelCharts(shown, pins, Math.max(byId("charts").clientWidth, 300)));
  fill("pins", pins.map(pinRow));
  byId("pin").disabled = pins.length === PIN_STYLES.length;
}

const refresh = inTurn(async () => {
  const plan = structuredClone(scenario);
  try {
    checkTyping(byId("scenario"));
    const { outlook, model } = await (await post("forecast", JSON.stringify(forecastRequest(plan, POINTS)))).json();
    shown = { scenario: plan, outlook, model };
    clearErrors(byId("scenario"), byId("plan-error"));
  } catch (problem) {
    // The times come from the stages, so an error in them repeats one that has a field.
    const fieldErrors = problem.errors?.filter(({ pointer = "" }) => !pointer.startsWith("/times"));
    if (fieldErrors?.length) problem.errors = fieldErrors;
    shown = null;
    showErrors(byId("scenario"), byId("plan-error"), problem);
    fill("answer", byId("plan-error").textContent ? "No forecast" : "No forecast: correct the marked field");
  }
  draw();
});

const address = () => toLink({ ...scenario, questions: askedSoFar() });

function writeLink() {
  clearTimeout(linkTimer);
  linkTimer = setTimeout(() => writeAddress("model", address()), 200); // Browsers limit how often.
  fill("copied");
}

function changed() {
  forgetReply();
  writeLink();
  refresh();
}

function load(plan) {
  scenario = inChosenArea(plan);
  pins = pins.map((pin) => ({ ...pin, scenario: inChosenArea(pin.scenario) }));
  drawForm(scenario, changed);
  drawQuestions(scenario, load, writeLink);
  changed();
}

byId("pin").onclick = () => {
  pins.push({ ...shown, slot: PIN_STYLES.findIndex((_, slot) => pins.every((pin) => pin.slot !== slot)) });
  draw();
};
byId("copy-link").onclick = () => copy("copied", new URL(address(), location.href).href);
byId("copy-curl").onclick = () => copy("copied", asCurl("forecast", forecastRequest(scenario)));

export default {
  open(link) {
    const plan = link && fromLink(link);
    if (plan) switchTo(plan.area === "acre" ? "us" : "metric");
    const askAgain = plan && restoreQuestions(JSON.parse(decodeURIComponent(link)).questions, plan.area);
    load(plan || (!link && scenario) || papersExample());
    if (askAgain) askAgain();
    fill("link-error", link && !plan && "The link is damaged, so this is the paper's example.");
  },
  remeasure: () => scenario && load(scenario),
  resize: draw,
};
