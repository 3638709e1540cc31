// The three questions that run as jobs.

import { runJob } from "./api.js";
import { byId, clearErrors, field, html, numberInput, percent, short, showErrors, valueOf } from "./dom.js";
import { areaName, endOf, toRequest } from "./scenario.js";

const steps = (last, count) => Array.from({ length: count + 1 }, (_, i) => (last * i) / count);
const fraction = (percentage) => (percentage === null ? "" : percentage / 100);
// A time that is safe stays safe: it is rounded towards the side on which the target is met.
const hours = (time, round) => `${(round(time * 100) / 100).toLocaleString("en")} hours`;

const QUESTIONS = [
  {
    operation: "allocation",
    button: "Find the best plan",
    fields: [["Budget (AREA put out in all)", "/budget", 15], ["Highest rate (AREA an hour), if any", "/gamma_max", null]],
    request: (base, [budget, highest]) => ({
      ...base, schedule: base.schedule.map(({ duration, beta }) => ({ duration, beta })), budget: budget ?? "", gamma_max: highest,
    }),
    answer: (result, plan) =>
      `${result.proven ? "The best plan" : "The best plan found"} is ${result.gammas.map(short).join(", then ")} ${areaName(plan)} an hour. ` +
      `The chance of escape by hour ${short(endOf(plan))} is then ${percent(result.probability)}, against ${percent(result.even_spread.probability)} if the same effort is spread evenly.`,
  },
  {
    operation: "delay",
    button: "How late can crews arrive?",
    fields: [["Further crews (AREA an hour)", "/gammas", 5], ["Acceptable chance of escape (%)", "/target", 20]],
    request: (base, [gamma, target], plan) => ({ ...base, gammas: [gamma], delays: steps(endOf(plan), 36), target: fraction(target) }),
    answer: ({ latest: [{ status, delay, escape }] }) => ({
      "ok": () => `They must arrive within ${hours(delay, Math.floor)} and stay until it is out. The chance of ever escaping is then ${percent(escape)}.`,
      "unreachable": () => `Even if they arrive at once, the chance of ever escaping is ${percent(escape)}. Send more.`,
      "not-needed": () => `They are not needed: without them the chance of ever escaping is ${percent(escape)}.`,
    })[status](),
  },
  {
    operation: "removal",
    button: "When can they leave?",
    fields: [["Last stage (AREA an hour)", "/gammas", 5], ["Acceptable chance of escape (%)", "/target", 38.5]],
    request: (base, [gamma, target], plan) => ({
      ...base, schedule: base.schedule.slice(0, -1), beta: base.schedule.at(-1).beta,
      gammas: [gamma], durations: steps(2 * plan.stages.at(-1).duration || 6, 36), target: fraction(target),
    }),
    answer({ earliest: [{ duration, escape }] }, plan) {
      if (duration === null) return `No time is safe enough: even if they stay until it is out, the chance of ever escaping is ${percent(escape)}.`;
      const start = endOf(plan) - plan.stages.at(-1).duration;
      return `They can leave ${hours(start + duration, Math.ceil)} from now. The chance of ever escaping is then ${percent(escape)}.`;
    },
  },
];

let currentPlan, asked = 0;

// An answer belongs to the scenario that it was asked about.
export function forgetReply() {
  asked += 1;
  byId("ask-progress").running?.abort();
  URL.revokeObjectURL(byId("reply").querySelector("img")?.src ?? "");
  byId("reply").replaceChildren();
  clearErrors(byId("asks"), byId("ask-error"));
  for (const label of byId("asks").querySelectorAll("label")) label.textContent = label.dataset.text.replace("AREA", areaName(currentPlan()));
}

async function ask(question, form, load) {
  forgetReply();
  const [plan, turn] = [structuredClone(currentPlan()), asked];
  const request = question.request({ ...toRequest(plan), threshold: plan.threshold }, [...form.querySelectorAll("input")].map(valueOf), plan);
  try {
    const fetchAs = await runJob(byId("ask-progress"), question.operation, JSON.stringify(request));
    const result = await (await fetchAs("json")).json();
    if (turn !== asked) return;
    const use = () => {
      load({ ...plan, stages: plan.stages.map((stage, i) => ({ ...stage, gamma: result.gammas[i] })) });
      byId("pin").focus();
    };
    byId("reply").append(html("p", {}, question.answer(result, plan)));
    if (question.operation === "allocation") byId("reply").append(html("button", { type: "button", onclick: use }, "Use this plan"));
    const picture = await (await fetchAs("svg")).blob();
    if (turn === asked) byId("reply").append(html("img", { src: URL.createObjectURL(picture), alt: `Chart: ${question.button}` }));
  } catch (problem) {
    if (turn !== asked) return;
    if (problem.name === "AbortError") return byId("reply").append(html("p", {}, "Cancelled."));
    for (const error of problem.errors ?? []) if (error.pointer === "/target") error.detail = "Give a percentage above 0 and up to 100.";
    showErrors(form, byId("ask-error"), problem);
  }
}

export function setUpQuestions(getPlan, load) {
  currentPlan = getPlan;
  for (const question of QUESTIONS) {
    const fields = question.fields.map(([text, pointer, value]) => {
      const made = field(text, pointer, numberInput(value));
      made.firstChild.dataset.text = text;
      return made;
    });
    const form = html("form", { novalidate: true, "aria-label": question.button }, fields, html("button", { class: "primary" }, question.button));
    form.onsubmit = (event) => {
      event.preventDefault();
      ask(question, form, load);
    };
    byId("asks").append(form);
  }
}
