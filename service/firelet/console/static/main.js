// The page: which screen is open, the measures, dropped files, and whether the server is ready.
// A screen has `open(what its link holds)`, and may have `close()`, `drop(file)`, `remeasure()` and `resize()`.

import board from "./board/screen.js";
import { desk } from "./board/store.js";
import { openAddress } from "./common/address.js";
import { askForKey, hasKey, pause } from "./common/api.js";
import { defaults, loadCatalogue } from "./common/catalogue.js";
import { byId, fill } from "./common/dom.js";
import { chooseMeasures, measures, onSwitch } from "./common/measures.js";
import fire from "./fire/screen.js";
import fit from "./fit/screen.js";
import model from "./model/screen.js";
import season from "./season/screen.js";
import setup from "./setup/screen.js";
import today from "./today/screen.js";
import tomorrow from "./tomorrow/screen.js";

const SCREENS = { fire, board, today, tomorrow, season, setup, model, fit };
const ALIASES = new Map([["deploy", "board"]]); // the names that links of format 1 have
const COMPILING =
  "Firelet is getting ready, which takes about a minute the first time. One fire is answered before the rest.";
let current = null;

// A link that names no screen is a scenario of the model.
async function route() {
  const link = openAddress() || "fire";
  const [named, content = ""] = link.split("=");
  const isNamed = Object.hasOwn(SCREENS, named) || ALIASES.has(named);
  const name = isNamed ? (ALIASES.get(named) ?? named) : "model";
  for (const screen of Object.keys(SCREENS)) {
    byId(`${screen}-view`).hidden = screen !== name;
    document.querySelector(`nav [href="#${screen}"]`)?.setAttribute("aria-current", screen === name ? "page" : "false");
  }
  document.title = `${document.querySelector("nav [aria-current=page]")?.textContent} – Firelet`;
  if (current && current !== SCREENS[name]) {
    scrollTo(0, 0);
    if (!document.activeElement?.closest("nav")) byId("screens").focus({ preventScroll: true });
  }
  const left = current;
  current = SCREENS[name];
  for (const id of ["form-dialog", "place-dialog"]) byId(id).close();
  if (left !== current) await left?.close?.();
  current.open(isNamed ? content : link, named);
}

async function watchReadiness() {
  for (;;) {
    const reply = await fetch("readyz")
      .then((response) => response.json())
      .catch(() => ({}));
    fill("compiling", reply.code === "starting" && COMPILING);
    if (reply.code !== "starting") return;
    await pause(1000);
  }
}

function drawSwitch() {
  byId("measures").querySelector(`[value=${measures()}]`).checked = true;
}

onSwitch(drawSwitch);
byId("measures").onchange = ({ target }) => {
  chooseMeasures(target.value);
  current?.remeasure?.();
};
// A first click may put another button under the pointer, which the second of a double click must not press.
let pressed = null;
function ignoreSecond(event) {
  const own = event.target.closest("button");
  if (event.detail < 2) pressed = own;
  else if (event.target.closest("#board-view, #bar, #fire-send") || (own && own !== pressed)) {
    event.stopPropagation();
    if (own) event.preventDefault();
  }
}
addEventListener("click", ignoreSecond, true);
addEventListener("submit", (/** @type {any} */ event) => event.target.method === "dialog" || event.preventDefault());
// What is folded away is printed, except on the board, whose cards have a form of their own for paper.
addEventListener("beforeprint", () => {
  const folded = [...document.querySelectorAll("#briefing details:not([open])")];
  const setOpen = (open) => folded.map((details) => Object.assign(details, { open }));
  setOpen(true);
  addEventListener("afterprint", () => setOpen(false), { once: true });
});
byId("key-change").hidden = !hasKey();
byId("key-change").onclick = async () => (await askForKey(true)) && location.reload();
addEventListener("resize", () => current?.resize?.());
addEventListener("dragover", (event) => {
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  event.dataTransfer.dropEffect = current?.drop ? "copy" : "none";
  document.body.classList.toggle("dragging", Boolean(current?.drop));
});
addEventListener("dragleave", () => document.body.classList.remove("dragging"));
addEventListener("drop", (event) => {
  document.body.classList.remove("dragging");
  if (!event.dataTransfer?.files.length) return;
  event.preventDefault();
  current?.drop?.(event.dataTransfer.files[0]);
});

drawSwitch();
watchReadiness();
for (let isLoaded = false; !isLoaded; await pause(isLoaded ? 0 : 3000)) {
  isLoaded = await loadCatalogue().then(
    () => true,
    (problem) => Boolean(fill("trouble", problem.message, problem.isUnreachable && " Firelet keeps trying.")),
  );
}
fill("trouble", defaults.sources.trouble && `Nothing can be looked up. ${defaults.sources.trouble}`);
await desk.open();
addEventListener("hashchange", route);
route();
