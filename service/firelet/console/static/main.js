// The page: the forecast that follows the form, pinned plans, and sharing.

import { hasKey, post } from "./api.js";
import { PIN_STYLES, drawCharts } from "./chart.js";
import { byId, clearErrors, html, percent, short, showErrors, svg } from "./dom.js";
import { openIncidents } from "./incidents.js";
import { forgetReply, setUpQuestions } from "./questions.js";
import { areaName, drawForm, endOf, fromLink, toLink, toRequest } from "./scenario.js";

const POINTS = 60;
let scenario, shown = null, pins = [], busy = false, again = false, linkTimer;

function forecastRequest(plan, points) {
  const end = endOf(plan);
  const times = points && Array.from({ length: points + 1 }, (_, i) => (i === points ? end : (end * i) / points));
  return { ...toRequest(plan), thresholds: [plan.threshold], quantiles: [0.25, 0.5, 0.75], times };
}

function sentence({ scenario: plan, outlook }) {
  const { time, escape } = outlook.at(-1);
  return `${percent(escape[0].probability)} chance of reaching ${plan.threshold.toLocaleString("en")} ${areaName(plan)} by hour ${Number(time.toPrecision(6))}`;
}

function pinRow(pin) {
  const [stroke, dashes] = PIN_STYLES[pin.slot];
  const name = `Plan ${"ABCDE"[pin.slot]}`;
  const rates = pin.scenario.stages.map((stage) => short(stage.gamma)).join(", ");
  const unpin = () => {
    pins = pins.filter((other) => other !== pin);
    draw();
    byId("pin").focus();
  };
  return html("li", {},
    svg("svg", { width: 34, height: 10, "aria-hidden": true }, svg("path", { d: "M0 5h34", stroke, "stroke-width": 2.5, "stroke-dasharray": dashes })),
    html("span", {}, html("b", {}, `${name}: `), `${sentence(pin)}, with suppression ${rates}`),
    html("button", { type: "button", class: "small", "aria-label": `Restore ${name}`, onclick: () => load(structuredClone(pin.scenario)) }, "Restore"),
    html("button", { type: "button", class: "small", "aria-label": `Unpin ${name}`, onclick: unpin }, "Unpin"));
}

function draw() {
  if (!shown) return;
  drawCharts(byId("charts"), shown, pins);
  byId("pins").replaceChildren(...pins.map(pinRow));
  byId("pin").disabled = pins.length === PIN_STYLES.length || byId("outlook").classList.contains("stale");
}

async function compute() {
  const plan = structuredClone(scenario);
  try {
    const { outlook } = await (await post("forecast", JSON.stringify(forecastRequest(plan, POINTS)))).json();
    const { extinguished, footprint } = outlook.at(-1);
    const [low, , high] = footprint.quantiles.map(({ value }) => short(value));
    shown = { scenario: plan, outlook };
    clearErrors(byId("scenario"), byId("plan-error"));
    byId("outlook").classList.remove("stale");
    byId("answer").textContent = sentence(shown);
    byId("detail").textContent = `${percent(extinguished)} chance that it is out by then. Half of such fires will be between ${low} and ${high} ${areaName(plan)}.`;
  } catch (problem) {
    // The times come from the stages, so an error in them repeats one that has a field.
    if (problem.errors?.some(({ pointer }) => !pointer.startsWith("/times"))) problem.errors = problem.errors.filter(({ pointer }) => !pointer.startsWith("/times"));
    showErrors(byId("scenario"), byId("plan-error"), problem);
    byId("outlook").classList.add("stale");
    byId("answer").textContent = byId("plan-error").textContent ? "No forecast" : "No forecast: correct the marked field";
  }
  draw();
}

// One request at a time, and always one more after the last change: replies can then never arrive out of order.
async function refresh() {
  again = true;
  if (busy) return;
  for (busy = true; again; ) {
    again = false;
    await compute();
  }
  busy = false;
}

function changed() {
  forgetReply();
  clearTimeout(linkTimer);
  linkTimer = setTimeout(() => history.replaceState(null, "", toLink(scenario)), 200); // Browsers limit how often.
  byId("copy-text").hidden = true;
  byId("copied").textContent = "";
  refresh();
}

function load(plan) {
  scenario = plan;
  drawForm(scenario, changed);
  changed();
}

function openLink() {
  const plan = fromLink(location.hash);
  load(plan ?? fromLink(""));
  if (!plan) byId("copied").textContent = "The link is damaged, so this is the example scenario.";
}

async function copy(text) {
  Object.assign(byId("copy-text"), { value: text, hidden: false });
  try {
    await navigator.clipboard.writeText(text);
    byId("copied").textContent = "Copied.";
  } catch {
    byId("copy-text").select();
    byId("copied").textContent = "Copy it from the box below.";
  }
}

const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

byId("pin").onclick = () => {
  if (!shown) return;
  pins.push({ ...shown, slot: PIN_STYLES.findIndex((_, slot) => pins.every((pin) => pin.slot !== slot)) });
  draw();
};
byId("copy-link").onclick = () => copy(new URL(toLink(scenario), location).href);
byId("copy-curl").onclick = () => {
  const key = hasKey() ? ' -H "X-API-Key: $FIRELET_API_KEY"' : "";
  copy(`curl ${quoted(new URL("v1/forecast", location).href)}${key} -d ${quoted(JSON.stringify(forecastRequest(scenario)))}`);
};
for (const button of document.querySelectorAll("[data-view]")) {
  button.onclick = () => {
    for (const other of document.querySelectorAll("[data-view]")) {
      byId(`${other.dataset.view}-view`).hidden = other !== button;
      other.ariaCurrent = other === button ? "page" : null;
    }
    if (button.dataset.view === "incidents") openIncidents();
    else draw();
  };
}
addEventListener("dragenter", (event) => {
  if (event.dataTransfer.types.includes("Files")) document.querySelector('[data-view="incidents"]').click();
});
byId("scenario").onsubmit = (event) => event.preventDefault();
addEventListener("resize", draw);
addEventListener("hashchange", openLink);
setUpQuestions(() => scenario, load);
openLink();
