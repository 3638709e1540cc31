// The model's scenario: its form, its link, and the request that it stands for.

import { button, byId, fill, html } from "../common/dom.js";
import { field, numberIn, numberInput } from "../common/fields.js";
import { HECTARES, measures } from "../common/measures.js";

const MOST_STAGES = 48;
const SIZES = ["active", "footprint", "threshold", "fireletArea"];

const chosenArea = () => (measures() === "us" ? "acre" : "hectare");

// The paper has no units, so a firelet is one of whichever is chosen.
export const papersExample = () => ({
  active: 10,
  footprint: 10,
  threshold: 50,
  area: chosenArea(),
  fireletArea: 1,
  lifetime: 1,
  stages: [0.95, 1.5, 0.9].map((beta) => ({ duration: 3, beta, gamma: 5 / 3 })),
});

export const areaName = (scenario) => `${scenario.area}s`;

export const endOf = (scenario) => scenario.stages.reduce((sum, stage) => sum + (stage.duration ?? 0), 0);

export const toLink = (scenario) => `#${encodeURIComponent(JSON.stringify(scenario))}`;

// A link comes from anyone, so only numbers are taken from it. Gives null if it is not a scenario.
export function fromLink(text) {
  const numbers = (source, names) =>
    Object.fromEntries(names.map((name) => [name, Number.isFinite(source[name]) ? source[name] : null]));
  try {
    const given = JSON.parse(decodeURIComponent(text));
    const stages = given.stages.map((stage) => numbers(stage, ["duration", "beta", "gamma"]));
    if (!stages.length || stages.length > MOST_STAGES) return null;
    return { ...numbers(given, [...SIZES, "lifetime"]), area: given.area === "hectare" ? "hectare" : "acre", stages };
  } catch {
    return null;
  }
}

// Every digit is kept, so that the same whole firelets are counted. Only the dust of a round trip is removed.
export function convert(value, from, to) {
  if (value === null || from === to) return value;
  const exact = (value * HECTARES[from]) / HECTARES[to];
  const round = Number(exact.toPrecision(8));
  return Math.abs(round - exact) <= 1e-15 * exact ? round : exact;
}

export function inChosenArea(scenario) {
  const converted = (value) => convert(value, scenario.area, chosenArea());
  return {
    ...scenario,
    ...Object.fromEntries(SIZES.map((name) => [name, converted(scenario[name])])),
    area: chosenArea(),
    stages: scenario.stages.map((stage) => ({ ...stage, gamma: converted(stage.gamma) })),
  };
}

export function toRequest({ active, footprint, area, fireletArea, lifetime, stages }) {
  return {
    initial: { active, footprint },
    // An empty duration would mean "for ever" to the API. As text it is refused, beside its field.
    schedule: stages.map((stage) => ({ ...stage, duration: stage.duration ?? "" })),
    units: { area, firelet_area: fireletArea, time: "hour", firelet_lifetime: lifetime },
  };
}

export function drawForm(scenario, changed) {
  const area = scenario.area === "hectare" ? "ha" : "acres";

  function number(label, pointer, owner, name, range) {
    const shown = owner[name] === null ? null : Number(owner[name].toPrecision(5));
    const input = numberInput(shown);
    const limits = range && { min: 0, max: Math.max(range.max, shown ?? 0), step: range.step };
    const slider = range && html("input", { type: "range", ...limits, value: shown ?? 0, "aria-label": range.label });
    for (const source of range ? [input, slider] : [input]) {
      source.addEventListener("input", () => {
        owner[name] = numberIn(source);
        if (range) slider.max = Math.max(slider.max, owner[name]);
        if (range) (source === input ? slider : input).value = owner[name] ?? "";
        changed();
      });
    }
    return field(label, pointer, input, slider);
  }

  function redraw(focused) {
    drawForm(scenario, changed);
    focused().focus();
    changed();
  }

  function stageFields(stage, index) {
    const at = `/schedule/${index}`;
    const range = (name, max, step) => ({ label: `${name} in stage ${index + 1}`, max, step });
    const rate = (scenario.fireletArea || 1) / (scenario.lifetime || 1);
    const effort = range("Suppression", 15 * rate, Number((rate / 10).toPrecision(1)));
    const remove = () => {
      scenario.stages.splice(index, 1);
      redraw(() => byId("add-stage"));
    };
    const disabled = scenario.stages.length === 1;
    return html(
      "fieldset",
      {},
      html("legend", {}, `Stage ${index + 1}`),
      html(
        "div",
        { class: "fields" },
        number("Lasts (hours)", `${at}/duration`, stage, "duration", range("Hours", 24, 0.25)),
        number("Spread β", `${at}/beta`, stage, "beta", range("Spread", 2.5, 0.01)),
        number(`Effort γ (${area}/h)`, `${at}/gamma`, stage, "gamma", effort),
      ),
      button("Remove", remove, { class: "small", "aria-label": `Remove stage ${index + 1}`, disabled }),
    );
  }

  fill(
    "start",
    number(`Burning (${area})`, "/initial/active", scenario, "active"),
    number(`Total size (${area})`, "/initial/footprint", scenario, "footprint"),
    number(`Escape at (${area})`, "/thresholds", scenario, "threshold"),
  );
  fill("stages", scenario.stages.map(stageFields));
  fill(
    "units",
    number(`Firelet (${area})`, "/units/firelet_area", scenario, "fireletArea"),
    number("Life of a firelet (hours)", "/units/firelet_lifetime", scenario, "lifetime"),
  );
  byId("add-stage").disabled = scenario.stages.length >= MOST_STAGES;
  byId("add-stage").onclick = () => {
    scenario.stages.push({ ...scenario.stages.at(-1) });
    redraw(() => byId("stages").lastChild.querySelector("input"));
  };
}
