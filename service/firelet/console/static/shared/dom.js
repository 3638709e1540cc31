// Builds the page from nodes, never from markup, so that text from a file or a link stays text.

export const byId = (id) => document.getElementById(id);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== undefined && value !== false) node.setAttribute(name, value);
  }
  node.append(...children.flat().filter((child) => child !== null));
  return node;
}

export const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

let fields = 0;

// A labelled control with a place for its error. `pointer` is its JSON Pointer in the request.
export function field(label, pointer, control, ...more) {
  control.id = `field-${++fields}`;
  control.dataset.pointer = pointer;
  control.setAttribute("aria-describedby", `${control.id}-error`);
  const error = html("p", { class: "error", id: `${control.id}-error`, role: "alert" });
  return html("div", {}, html("label", { for: control.id }, label), control, ...more, error);
}

export const numberInput = (value) => html("input", { type: "number", step: "any", min: 0, value: value ?? "" });

export const valueOf = (input) => (input.value === "" ? null : Number(input.value));

export function clearErrors(root, general) {
  general.textContent = "";
  for (const control of root.querySelectorAll("[aria-invalid]")) {
    control.removeAttribute("aria-invalid");
    byId(`${control.id}-error`).textContent = "";
  }
}

// Puts each error beside its field, under the field's own label, and the rest in `general`.
export function showErrors(root, general, problem) {
  clearErrors(root, general);
  const controls = [...root.querySelectorAll("[data-pointer]")];
  for (const { pointer, detail } of problem.errors?.length ? problem.errors : [{ pointer: "", detail: problem.message }]) {
    const control = controls.find(({ dataset }) => `${pointer}/`.startsWith(`${dataset.pointer}/`));
    if (!control) {
      general.textContent ||= detail;
      continue;
    }
    control.setAttribute("aria-invalid", "true");
    control.closest("details")?.setAttribute("open", "");
    const said = detail.startsWith(`${pointer.slice(1)} `) ? `This${detail.slice(pointer.length - 1)}` : detail;
    byId(`${control.id}-error`).textContent = said.replace(" is null;", " is empty;");
  }
}

export function percent(chance) {
  if (chance === 0 || chance === 1) return `${100 * chance}%`;
  if (chance < 0.001) return "under 0.1%";
  if (chance > 0.999) return "over 99.9%";
  return `${(100 * chance).toFixed(chance < 0.095 || chance > 0.99 ? 1 : 0)}%`;
}

export function short(number) {
  if (number === null) return "an unbounded number of";
  const digits = Math.abs(number) >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 };
  return number.toLocaleString("en", Math.abs(number) < 1e12 ? digits : { notation: "scientific" });
}
