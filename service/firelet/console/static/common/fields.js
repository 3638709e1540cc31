// Labelled controls that write into an object, and errors beside them.

import { inZone, now, zoneName } from "./clock.js";
import { button, byId, html } from "./dom.js";
import { shown, stored, unit } from "./measures.js";
import { readNumber } from "./numbers.js";
import { errorInWords } from "./terms.js";

const UNREADABLE = "This cannot be read. Correct it or empty it.";
const pointers = new WeakMap();
let count = 0;

// `pointer` is the control's JSON Pointer in the request, by which an error finds it. It may be a list of several.
export function field(label, pointer, control, ...more) {
  control.id = `field-${++count}`;
  control.dataset.pointer = [pointer].flat()[0];
  pointers.set(control, [pointer].flat());
  control.setAttribute("aria-describedby", `${control.id}-error`);
  const error = html("p", { class: "error", id: `${control.id}-error`, role: "alert" });
  if (control.type === "checkbox") {
    return html("div", { class: "field" }, html("label", { class: "check" }, control, label), error);
  }
  return html("div", { class: "field" }, html("label", { for: control.id }, label), control, ...more, error);
}

// A phone's keypad for decimals has no minus sign, so a number that may be negative gets the whole keyboard.
export const numberInput = (value, placeholder, isSigned = false) =>
  html("input", {
    inputmode: isSigned ? "text" : "decimal",
    autocomplete: "off",
    value: value ?? "",
    placeholder: placeholder ?? undefined,
  });

export const isNumberInput = (control) => control.hasAttribute("inputmode");

export function numberIn(input) {
  const number = readNumber(input.value);
  input.setCustomValidity(Number.isFinite(number) || !input.value.trim() ? "" : UNREADABLE);
  return Number.isFinite(number) ? number : null;
}

// An option is a value and its text, or a title and a list of options. A chosen value is added if it is not among them.
export function menu(options, chosen = "") {
  const entry = ([value, text]) =>
    Array.isArray(text) ? html("optgroup", { label: value }, text.map(entry)) : html("option", { value }, text);
  const select = html("select", {}, options.map(entry));
  if (![...select.options].some(({ value }) => value === `${chosen}`)) select.append(entry([chosen, `${chosen}`]));
  select.value = chosen;
  return select;
}

export function wide(made) {
  made.classList.add("wide");
  return made;
}

const toMinutes = (hours) => (Number.isFinite(hours) ? Number((60 * hours).toFixed(1)) : null);

// Makers of fields for the properties of `owner`. Pointers start at `at`, and `changed` is called after each edit.
export function fieldsOf(owner, at, changed) {
  function bound(
    label,
    name,
    control,
    read,
    /** @type {FieldOptions} */ { pointer = `/${name}`, after = changed } = {},
  ) {
    control.addEventListener("input", () => {
      owner[name] = read(control);
      after();
    });
    return field(label, at + pointer, control);
  }
  return {
    number(
      label,
      name,
      /** @type {string | null} */ quantity = null,
      /** @type {FieldOptions} */ { usual = null, isSigned = quantity === "temperature", ...more } = {},
    ) {
      const control = numberInput(shown(owner[name] ?? null, quantity), shown(usual, quantity), isSigned);
      const read = (input) => stored(numberIn(input), quantity);
      return bound(quantity ? `${label} (${unit(quantity)})` : label, name, control, read, more);
    },
    // The property is in hours.
    minutes(label, name, /** @type {FieldOptions} */ { usual = null, ...more } = {}) {
      const inHours = (minutes) => (minutes === null ? null : minutes / 60);
      const control = numberInput(toMinutes(owner[name]), toMinutes(usual));
      return bound(label, name, control, (input) => inHours(numberIn(input)), more);
    },
    text(label, name, /** @type {FieldOptions} */ { type = "text", usual, ...more } = {}) {
      const control = html("input", { type, value: owner[name] ?? "", maxlength: 180, placeholder: usual });
      return bound(label, name, control, (input) => input.value, more);
    },
    choice: (label, name, options, more) =>
      bound(
        label,
        name,
        menu(options, owner[name] ?? ""),
        (input) => (more?.isNumeric && input.value ? Number(input.value) : input.value),
        more,
      ),
    tick(label, name, more) {
      const control = html("input", { type: "checkbox", checked: Boolean(owner[name]) });
      return bound(label, name, control, (input) => input.checked || null, more);
    },
    time(label, name, zone, more) {
      const control = html("input", {
        type: "datetime-local",
        value: owner[name]?.slice(0, 16) ?? "",
        max: "2999-12-31T23:59",
      });
      const read = (input) => (input.value ? inZone(input.value, zone()) : null);
      const made = wide(bound(`${label} (${zoneName(zone())})`, name, control, read, more));
      const toNow = () => {
        control.value = now(zone()).slice(0, 16);
        control.dispatchEvent(new Event("input"));
      };
      control.before(button("Now", toNow, { class: "small corner" }));
      return made;
    },
  };
}

// `edit` has `changed`, and `redraw` for a change that alters the form itself.
export const editing = (edit, change) => () => {
  change();
  edit.redraw();
};

export const removeButton = (label, edit, remove) =>
  button("Remove", editing(edit, remove), { class: "small", "aria-label": `Remove ${label}` });

// Draws a form anew, and keeps the keyboard's place in it and what was unfolded.
export function redrawn(root, draw) {
  const stops = () => [...root.querySelectorAll("input, select, button, summary")];
  const place = stops().indexOf(document.activeElement);
  const open = [...root.querySelectorAll("details[open]")].map((fold) => fold.dataset.name);
  draw();
  for (const fold of root.querySelectorAll("details")) fold.open ||= open.includes(fold.dataset.name);
  if (place >= 0) (stops()[place] ?? stops().at(-1))?.focus({ preventScroll: true });
}

export const fieldError = (pointer, detail) => Object.assign(new Error(detail), { errors: [{ pointer, detail }] });

// A number that cannot be read, or half a date, must not pass for a field that was left empty.
export function checkTyping(root) {
  const errors = [...root.querySelectorAll("input[data-pointer]")]
    .filter(({ validity }) => validity.badInput || validity.customError)
    .map((control) => ({
      control,
      detail: control.validity.customError ? control.validationMessage : UNREADABLE,
    }));
  if (errors.length) throw Object.assign(new Error(errors[0].detail), { errors });
}

export function clearErrors(root, general) {
  general.textContent = "";
  for (const control of root.querySelectorAll("[aria-invalid]")) {
    control.removeAttribute("aria-invalid");
    byId(`${control.id}-error`).textContent = "";
  }
}

const isWithin = (inner, outer) => `${inner}/`.startsWith(`${outer}/`);

// The control that holds what `pointer` names, or else the first that is a part of it.
export function controlAt(root, pointer, isExact = false) {
  const all = [...root.querySelectorAll("[data-pointer]")].flatMap((control) =>
    pointers.get(control).map((own) => ({ control, own })),
  );
  const holders = all.filter(({ own }) => isWithin(pointer, own)).sort((a, b) => b.own.length - a.own.length);
  const parts = isExact ? [] : all.filter(({ own }) => isWithin(own, pointer));
  return [...parts, ...holders][0]?.control;
}

function unfold(control) {
  for (let fold = control.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
}

export function goTo(root, pointer) {
  const control = controlAt(root, pointer);
  if (!control) return;
  unfold(control);
  control.focus();
}

// Puts each error beside its field, and the rest in `general`.
export function showErrors(root, general, problem) {
  clearErrors(root, general);
  for (const error of problem.errors?.length ? problem.errors : [{ detail: problem.message }]) {
    const { pointer = "", detail, complaint, kind } = error;
    const control = error.control ?? (pointer && controlAt(root, pointer, true));
    if (!control) {
      general.textContent ||= errorInWords(error);
      continue;
    }
    control.setAttribute("aria-invalid", "true");
    unfold(control);
    const isEmpty = kind === "empty" && control.value === "";
    const needed = isNumberInput(control) ? "This is empty. Enter a number." : "This is empty. Fill it in.";
    byId(`${control.id}-error`).textContent = isEmpty ? needed : complaint ? `This ${complaint}` : detail;
  }
}
