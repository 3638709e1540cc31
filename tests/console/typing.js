// Helpers that run inside the page, where trying every field of a form is quick.

const sent = [];
window.sent = sent;
const realFetch = window.fetch;
// A request for a job is noted and refused, since only what it asks matters.
window.fetch = (address, options) => {
  if (options?.body && !address.includes("geojson"))
    sent.push([address, typeof options.body === "string" ? options.body : ""]);
  return address.includes("/jobs?") ? Promise.reject(new TypeError("Refused.")) : realFetch(address, options);
};

const TEXTS = { Place: "55.7, -114.7", Base: "55.2, -114.7", "Hours from UTC": "-7", Sizes: "7", Its: "55.1, -114.1" };
const find = (selector) => document.querySelector(selector);
const pause = () => new Promise((resolve) => setTimeout(resolve, 10));
const inOrder = (_, part) => (part?.constructor === Object ? Object.fromEntries(Object.entries(part).sort()) : part);

async function until(isTrue) {
  for (let tries = 0; !isTrue(); tries += 1) {
    if (tries > 3000) throw new Error(`Never true: ${isTrue}`);
    await pause();
  }
}
window.until = until;
window.settle = () =>
  until(() => ![...document.querySelectorAll("[aria-busy=true]")].some((node) => node.checkVisibility()));
window.errorsIn = (selector) =>
  [...document.querySelectorAll(`${selector} .error`)].map((node) => node.textContent).join("");
window.press = (text) =>
  [...document.querySelectorAll("button")]
    .find((node) => (node.ariaLabel ?? node.textContent) === text && node.checkVisibility())
    .click();
window.nextRequest = async (act) => {
  const count = sent.length;
  act();
  await until(() => sent.length > count);
  return sent.at(-1);
};
window.visit = async (hash) => {
  location.hash = hash;
  await new Promise((resolve) => addEventListener("hashchange", resolve, { once: true }));
};

function controlsOf(form) {
  for (const fold of find(form).querySelectorAll("details")) fold.open = true;
  return [...find(form).querySelectorAll("input:not([type=file]), select, textarea")].filter((node) =>
    node.checkVisibility(),
  );
}

const labelOf = (control) => control.labels[0]?.textContent ?? control.ariaLabel;

function another(control) {
  const { value, type, options, placeholder } = control;
  if (options) return [...options].findLast((option) => option.value !== value && option.value)?.value ?? "";
  const text =
    !control.inputMode || labelOf(control) === "Hours from UTC"
      ? Object.entries(TEXTS).find(([label]) => labelOf(control).startsWith(label))?.[1]
      : null;
  if (text) return text;
  if (control.hasAttribute("inputmode") || type === "range") return `${(Number(value || placeholder) || 0) + 1}`;
  return { time: "11:30", date: "2026-07-01", "datetime-local": `${value.slice(0, -2)}05` }[type] ?? `${value}x`;
}

function put(control, value) {
  if (control.type === "checkbox") return control.click();
  control.value = value;
  for (const name of ["input", "change"]) control.dispatchEvent(new Event(name, { bubbles: true }));
}

window.enter = (form, label, value) =>
  put(
    controlsOf(form).find((control) => labelOf(control).startsWith(label)),
    value,
  );

// Changes each field in turn. Gives how many there are, those that changed no `outcome`, and those after which the
// same form gave another outcome. The form is put back by `reset`, or else by typing the field's value again.
window.tryEveryField = async (form, outcome, reset) => {
  const read = async () => JSON.stringify(await outcome(), inOrder);
  await reset?.();
  const first = await read();
  await reset?.();
  const found = { count: controlsOf(form).length, ignored: [], unsteady: [] };
  for (let index = 0; index < found.count; index += 1) {
    const control = controlsOf(form)[index];
    const [label, value] = [labelOf(control), control.value];
    put(control, another(control));
    if ((await read()) === first) found.ignored.push(label);
    if (reset) await reset();
    else put(controlsOf(form)[index], value);
    if ((!reset || index === found.count - 1) && (await read()) !== first) found.unsteady.push(label);
  }
  return found;
};
