// The bar that stays in view: what was last done with its Undo, what was refused, and what waits for the server.

import { button, fill, html, row } from "../common/dom.js";
import { counted } from "../common/words.js";
import { desk } from "./store.js";

// For a button, whose refusal the bar shows.
/** @param {BoardEvent} event */
export const make = (event, words) => desk.shared.make(event, words).catch(() => {});

/** @param {Api["BoardChange"]} change */
export function undoButton({ event, note, undoes }) {
  const isUndone = desk.shared.board.changes.some((change) => change.undoes === event);
  const undo = () => make({ type: "undo", of: event ?? "" }, `Undo: ${note}`);
  const text = undoes ? "Redo" : "Undo";
  return event && !isUndone && button(text, undo, { class: "small", "aria-label": `${text}: ${note}` });
}

const SHOWN_FOR = 60000; // Then it would only cover the page, and the board's log has its Undo.
let [shown, expired] = /** @type {(string | null)[]} */ ([null, null]);

export function drawBar() {
  const { shared } = desk;
  const { outbox, refused, trouble, removed, board, done } = shared;
  const notice = (...children) => html("div", { class: "notice" }, children);
  if (done !== shown) {
    setTimeout(() => {
      expired = done;
      drawBar();
    }, SHOWN_FOR);
  }
  shown = done;
  const latest = !outbox.length && done !== expired && board.changes.find(({ event }) => event === done);
  const close = (name) => () => {
    shared[name] = null;
    drawBar();
  };
  const waiting = `${counted(outbox.length, "change")} not saved yet, as far as this screen knows: `;
  fill(
    "board-alerts",
    refused.map((own) =>
      notice(
        html("b", {}, `Your change was not made: ${own.words}`),
        ` ${own.reason}`,
        row(
          own.over && button("Make it all the same", () => shared.resolve(own, true)),
          button("Drop it", () => shared.resolve(own, false)),
        ),
      ),
    ),
    removed &&
      notice(
        html("b", {}, `The board ${shared.name} was removed on another screen.`),
        row(
          button("Put it back", () => shared.store(removed)),
          button("Leave it", close("removed")),
        ),
      ),
    trouble &&
      notice(
        outbox.length
          ? [html("b", {}, waiting), outbox.map(({ words }) => `${words} `)]
          : "The board may be out of date. ",
        `${trouble} Firelet keeps trying.`,
      ),
  );
  fill(
    "board-done",
    latest && [
      html("span", {}, html("b", {}, "Board: "), latest.note),
      undoButton(latest),
      button("Close", close("done"), { class: "small" }),
    ],
  );
}
