// The model's three questions, which run as jobs.

import { JobRow } from "../common/api.js";
import { button, byId, fill, html } from "../common/dom.js";
import { checkTyping, clearErrors, field, numberIn, numberInput, showErrors } from "../common/fields.js";
import { picture } from "../common/files.js";
import { spoken } from "../common/terms.js";
import { finePercent as percent, short } from "../common/words.js";
import { areaName, convert, endOf, toRequest } from "./scenario.js";

const steps = (last, count) => Array.from({ length: count + 1 }, (_, i) => (last * i) / count);
const fraction = (percentage) => (percentage === null ? "" : percentage / 100);
// A time that is safe stays safe: it is rounded towards the side on which the target is met.
const hours = (time, round) => `${(round(time * 100) / 100).toLocaleString("en")} hours`;

const ALLOCATION = {
  operation: "allocation",
  button: "Find the best plan",
  fields: [
    { label: "Budget (AREA put out in all)", pointer: "/budget", value: 15 },
    { label: "Highest rate (AREA an hour), if any", pointer: "/gamma_max", value: null },
  ],
  request: (base, [budget, highest]) => ({
    ...base,
    schedule: base.schedule.map(({ duration, beta }) => ({ duration, beta })),
    budget: budget ?? "",
    gamma_max: highest,
  }),
  answer(result, plan) {
    const rates = `${result.gammas.map(short).join(", then ")} ${areaName(plan)} an hour`;
    const chances = `${percent(result.probability)}, against ${percent(result.even_spread.probability)}`;
    return [
      `${result.proven ? "The best plan" : "The best plan found"} is ${rates}.`,
      `The chance of escape by hour ${short(endOf(plan))} is then ${chances} if the same effort is spread evenly.`,
    ].join(" ");
  },
};

const DELAY = {
  operation: "delay",
  button: "How late can crews arrive?",
  fields: [
    { label: "Further crews (AREA an hour)", pointer: "/gammas", value: 5 },
    { label: "Acceptable chance of escape (%)", pointer: "/target", value: 20 },
  ],
  request: (base, [gamma, target], plan) => ({
    ...base,
    gammas: [gamma],
    delays: steps(endOf(plan), 36),
    target: fraction(target),
  }),
  answer({ latest: [{ status, delay, escape: chance }] }) {
    const risk = `chance of ever escaping is ${percent(chance)}`;
    if (status === "unreachable") return `Even if they arrive at once, the ${risk}. Send more.`;
    if (status === "not-needed") return `They are not needed: without them the ${risk}.`;
    return `They must arrive within ${hours(delay, Math.floor)} and stay until it is out. Then the ${risk}.`;
  },
};

const REMOVAL = {
  operation: "removal",
  button: "When can they leave?",
  fields: [
    { label: "Last stage (AREA an hour)", pointer: "/gammas", value: 5 },
    { label: "Acceptable chance of escape (%)", pointer: "/target", value: 38.5 },
  ],
  request: (base, [gamma, target], plan) => ({
    ...base,
    schedule: base.schedule.slice(0, -1),
    beta: base.schedule.at(-1).beta,
    gammas: [gamma],
    durations: steps(2 * plan.stages.at(-1).duration || 6, 36),
    target: fraction(target),
  }),
  answer({ earliest: [{ duration, escape: chance }] }, plan) {
    const risk = `chance of ever escaping is ${percent(chance)}`;
    if (duration === null) return `No time is safe enough: even if they stay until it is out, the ${risk}.`;
    const start = endOf(plan) - plan.stages.at(-1).duration;
    return `They can leave ${hours(start + duration, Math.ceil)} from now. Then the ${risk}.`;
  },
};

const QUESTIONS = [ALLOCATION, DELAY, REMOVAL];
let jobs = null;
let asked = 0;
let area = null;
let shown = -1; // the question whose answer is on the page

const SETTINGS = QUESTIONS.flatMap(({ fields }) => fields);

// For a link.
export const askedSoFar = () => ({ values: SETTINGS.map(({ value }) => value), shown });

// Takes a link's values, which are in its own unit. Gives what asks its question again, once the forms are drawn.
export function restoreQuestions(given, unit) {
  if (!Array.isArray(given?.values)) return null;
  SETTINGS.forEach((setting, index) => {
    setting.value = Number.isFinite(given.values[index]) ? given.values[index] : null;
  });
  area = unit;
  return () => Number.isInteger(given.shown) && byId("asks").children[given.shown]?.requestSubmit();
}

// An answer belongs to the scenario that it was asked about.
export function forgetReply() {
  [asked, shown] = [asked + 1, -1];
  jobs ??= new JobRow("ask-progress");
  jobs.cancel();
  URL.revokeObjectURL(byId("reply").querySelector("img")?.src ?? "");
  fill("reply");
  clearErrors(byId("asks"), byId("ask-error"));
}

async function ask(question, form, plan, load, changed) {
  forgetReply();
  shown = QUESTIONS.indexOf(question);
  changed();
  const turn = asked;
  const values = question.fields.map(({ value }) => value);
  const request = question.request({ ...toRequest(plan), threshold: plan.threshold }, values, plan);
  try {
    checkTyping(form);
    const fetchAs = await jobs.run(question.operation, JSON.stringify(request));
    const result = await (await fetchAs("json")).json();
    const chart = await (await fetchAs("svg")).blob();
    if (turn !== asked) return;
    const use = () => {
      load({ ...plan, stages: plan.stages.map((stage, i) => ({ ...stage, gamma: result.gammas[i] })) });
      byId("pin").focus();
    };
    fill(
      "reply",
      html("p", { class: "lead" }, question.answer(result, plan)),
      (result.notes ?? []).map((note) => html("p", { class: "hint" }, spoken(note))),
      question === ALLOCATION && button("Use this plan", use),
      picture(chart, `Chart: ${question.button}`),
    );
  } catch (problem) {
    if (turn !== asked) return;
    for (const error of problem.errors ?? []) {
      if (error.pointer === "/target") error.detail = "Give a percentage above 0 and up to 100.";
    }
    showErrors(form, byId("ask-error"), problem);
  }
}

export function drawQuestions(scenario, load, changed) {
  const number = (setting) => {
    if (setting.label.includes("AREA")) setting.value = convert(setting.value, area ?? scenario.area, scenario.area);
    const input = numberInput(setting.value === null ? null : Number(setting.value.toPrecision(5)));
    input.oninput = () => {
      setting.value = numberIn(input);
      forgetReply();
      changed();
    };
    return field(setting.label.replace("AREA", areaName(scenario)), setting.pointer, input);
  };
  const forms = QUESTIONS.map((question) => {
    const submit = html("button", { class: "primary" }, question.button);
    const form = html("form", { novalidate: true, "aria-label": question.button }, question.fields.map(number), submit);
    form.onsubmit = () => ask(question, form, structuredClone(scenario), load, changed);
    return form;
  });
  fill("asks", forms);
  area = scenario.area;
}
