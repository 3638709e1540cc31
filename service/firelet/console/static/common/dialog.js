// A form in a dialog, which closes only once what was typed has been taken.

import { button, byId, fill } from "./dom.js";
import { checkTyping, clearErrors, goTo, redrawn, showErrors } from "./fields.js";

let turn = 0;

// `draw(edit)` gives the fields. `submit(isOpen)` may throw a problem, which is then shown beside its field.
// `others` are further buttons, by their text. `focus` is the pointer of the field to start in.
export function ask({ title, action = "Save", draw, submit, others = {}, focus = "" }) {
  const [dialog, form, own] = [byId("form-dialog"), byId("dialog-form"), ++turn];
  byId("dialog-cancel").onclick = () => dialog.close();
  const isOpen = () => own === turn && dialog.open;
  const edit = { changed() {}, redraw: () => redrawn(form, () => fill("dialog-fields", draw(edit))) };
  const closing = (act) => () => {
    dialog.close();
    act();
  };
  fill("dialog-title", title);
  fill("dialog-submit", action);
  fill("dialog-fields", draw(edit));
  fill(
    "dialog-others",
    Object.entries(others).map(([text, act]) => act && button(text, closing(act))),
  );
  form.oninput = () => {
    dialog.oncancel = () => confirm("Drop what you have typed?");
  };
  dialog.oncancel = null;
  clearErrors(form, byId("dialog-error"));
  form.ariaBusy = "false";
  form.onsubmit = async () => {
    if (form.ariaBusy === "true") return;
    form.ariaBusy = "true";
    try {
      checkTyping(form);
      await submit(isOpen);
      if (isOpen()) dialog.close();
    } catch (problem) {
      if (!isOpen()) return;
      showErrors(form, byId("dialog-error"), problem);
      form.querySelector("[aria-invalid]")?.focus();
    }
    if (own === turn) form.ariaBusy = "false";
  };
  dialog.showModal();
  if (focus) goTo(form, focus);
}
