// The scenario: its form, its link, and the request that it stands for.

import { byId, field, html, numberInput, valueOf } from "./dom.js";

const HIGH_WIND = {
  active: 10, footprint: 10, threshold: 50, area: "acre", fireletArea: 1, lifetime: 1,
  stages: [0.95, 1.5, 0.9].map((beta) => ({ duration: 3, beta, gamma: 5 / 3 })),
};
const MOST_STAGES = 48;

export const areaName = (scenario) => (scenario.area === "hectare" ? "hectares" : "acres");

export const endOf = (scenario) => scenario.stages.reduce((sum, stage) => sum + (stage.duration ?? 0), 0);

export const toLink = (scenario) => `#${encodeURIComponent(JSON.stringify(scenario))}`;

// A link comes from anyone, so only numbers are taken from it. Gives null if it is not a scenario.
export function fromLink(hash) {
  if (hash.length <= 1) return structuredClone(HIGH_WIND);
  const numbers = (source, names) => Object.fromEntries(names.map((name) => [name, Number.isFinite(source[name]) ? source[name] : null]));
  try {
    const given = JSON.parse(decodeURIComponent(hash.slice(1)));
    const stages = given.stages.map((stage) => numbers(stage, ["duration", "beta", "gamma"]));
    const sizes = numbers(given, ["active", "footprint", "threshold", "fireletArea", "lifetime"]);
    return stages.length && stages.length <= MOST_STAGES ? { ...sizes, area: given.area === "hectare" ? "hectare" : "acre", stages } : null;
  } catch {
    return null;
  }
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
  const area = areaName(scenario);

  function number(label, pointer, owner, name, range) {
    const shown = owner[name] === null ? null : Number(owner[name].toPrecision(5));
    const input = numberInput(shown);
    const slider = range && html("input", { type: "range", min: 0, max: Math.max(range.max, shown), step: range.step, value: shown ?? 0, "aria-label": range.label });
    for (const [source, twin] of range ? [[input, slider], [slider, input]] : [[input]]) {
      source.addEventListener("input", () => {
        owner[name] = valueOf(source);
        if (twin === slider && slider) slider.max = Math.max(slider.max, owner[name]);
        if (twin) twin.value = source.value;
        changed();
      });
    }
    return field(label, pointer, input, slider ?? null);
  }

  function redraw(focus) {
    drawForm(scenario, changed);
    focus().focus();
    changed();
  }

  function stageFields(stage, index) {
    const at = `/schedule/${index}`;
    const range = (name, max, step) => ({ label: `${name} in stage ${index + 1}`, max, step });
    const rate = (scenario.fireletArea || 1) / (scenario.lifetime || 1);
    const remove = () => {
      scenario.stages.splice(index, 1);
      redraw(() => byId("add-stage"));
    };
    return html("fieldset", {},
      html("legend", {}, `Stage ${index + 1}`),
      html("div", { class: "fields" },
        number("Lasts (hours)", `${at}/duration`, stage, "duration", range("Hours", 24, 0.25)),
        number("Spread (1 is critical)", `${at}/beta`, stage, "beta", range("Spread", 2.5, 0.01)),
        number(`Suppression (${scenario.area === "hectare" ? "ha" : area}/hour)`, `${at}/gamma`, stage, "gamma", range("Suppression", 15 * rate, Number((rate / 10).toPrecision(1))))),
      html("button", { type: "button", class: "small", "aria-label": `Remove stage ${index + 1}`, disabled: scenario.stages.length === 1, onclick: remove }, "Remove"));
  }

  const unit = html("select", {}, ["acre", "hectare"].map((name) => html("option", { value: name, selected: name === scenario.area }, `${name}s`)));
  unit.addEventListener("change", () => {
    scenario.area = unit.value;
    redraw(() => byId("units").querySelector("select"));
  });
  byId("fire").replaceChildren(
    number(`Burning (${area})`, "/initial/active", scenario, "active"),
    number(`Total size (${area})`, "/initial/footprint", scenario, "footprint"),
    number(`Escape at (${area})`, "/thresholds", scenario, "threshold"));
  byId("stages").replaceChildren(...scenario.stages.map(stageFields));
  byId("units").replaceChildren(
    field("Sizes are in", "/units/area", unit),
    number(`Firelet (${area})`, "/units/firelet_area", scenario, "fireletArea"),
    number("It burns (hours)", "/units/firelet_lifetime", scenario, "lifetime"));
  byId("add-stage").disabled = scenario.stages.length >= MOST_STAGES;
  byId("add-stage").onclick = () => {
    scenario.stages.push({ ...scenario.stages.at(-1) });
    redraw(() => byId("stages").lastChild.querySelector("input"));
  };
}
