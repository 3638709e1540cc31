// The shift's board: which one is open, whether it is saved, and what its buttons do.

import { writeAddress } from "../common/address.js";
import { OF_A_UNIT } from "../common/advisories.js";
import { send } from "../common/api.js";
import { zoneName } from "../common/clock.js";
import { ask } from "../common/dialog.js";
import { button, byId, fill } from "../common/dom.js";
import { fieldError, fieldsOf, menu, redrawn } from "../common/fields.js";
import { dayOfFormat1 } from "../common/first-links.js";
import { copy, Link } from "../common/links.js";
import { asName } from "../common/terms.js";
import { inWords, when } from "../common/words.js";
import { showFire } from "../fire/screen.js";
import { fromBoard } from "../fire/state.js";
import { FireMap } from "../map/map.js";
import { legend } from "../map/symbols.js";
import { setup } from "../setup/region.js";
import { toResource, withNames } from "../setup/units.js";
import { drawBoard, headline, marks } from "./answer.js";
import { drawBar, make } from "./bar.js";
import * as dialogs from "./dialogs.js";
import { presentOf, together, withId, zoneOfBoard } from "./model.js";
import { askPasteFires, askPasteUnits } from "./pasted.js";
import { ordersOf } from "./plan.js";
import { Planner } from "./planner.js";
import { desk, listBoards, pathOf } from "./store.js";

const EVERY = 5000;
const root = byId("board-view");
const map = new FireMap("board-map", "Map of the fires, bases and units on their way");
const planner = new Planner(draw);
let carriedOut = 0; // the revision from which the plan was carried out in part, and so still stands
let wantsPrint = false;
let mapped = "";

const say = (text) => fill("board-said", text);

const missingUnits = () => withNames(setup.roster).filter(({ id }) => !withId(desk.shared.board.units, id));

function lead(pointer, { fire, resource }) {
  const { shared } = desk;
  const [incident, unit] = [withId(shared.board.fires, fire), withId(shared.board.units, resource)];
  if (["/calibration", "/time"].includes(pointer)) dialogs.askSettings(shared, removeBoard, pointer);
  else if (OF_A_UNIT.includes(pointer)) {
    if (unit) dialogs.askUnit(shared, unit, { "/arrival": "/trip", "/resources": "/kind" }[pointer] ?? pointer);
    else root.querySelector("#board-units button, #board-add-unit").focus();
  } else if (incident) dialogs.askFire(shared, incident, pointer);
  else dialogs.askEveryFire(shared, pointer);
}

const act = {
  lead,
  send(orders) {
    // A unit that is split is not the unit that the plan named, so the plan cannot be kept.
    const { units, revision = 0 } = desk.shared.board;
    carriedOut = orders.every(({ unit, count }) => withId(units, unit)?.count === count) ? revision : 0;
    const words = `Send ${inWords(orders.map(({ unit, fire }) => `${unit} to ${fire}`))}.`;
    make(together(orders.map(({ unit, fire, count }) => ({ type: "send", unit, fire, count }))), words);
  },
  arrive: ({ id, at }) => make({ type: "arrive", unit: id, fire: at }, `${id} is on scene.`),
  release: ({ id, at }) => make({ type: "release", unit: id, fire: at }, `Release ${id}.`),
  keep: ({ id, at }) => make({ type: "correct", unit: id, changes: { pin: at } }, `Keep ${id} at ${at}.`),
  hold: ({ id }) => make({ type: "hold", fire: id }, `${id} is held.`),
  remove: ({ id }) => make({ type: "close", fire: id }, `${id} is out.`),
  reopen: ({ id }) => make({ type: "reopen", fire: id }, `Reopen ${id}.`),
  report: (incident) => dialogs.askReport(desk.shared, incident),
  correct: (incident) => dialogs.askFire(desk.shared, incident),
  editUnit: (unit) => dialogs.askUnit(desk.shared, unit),
  show: (incident) => showFire(fromBoard(desk.shared.board, incident, planner.plan)),
};

// Says which fire or unit the plan is refused for, with a way to its field.
function refusal({ message, errors }) {
  const { shared } = desk;
  const [, list, index, ...rest] = (errors?.[0]?.pointer ?? "").split("/");
  if (list === "expected_starts")
    return [message, " ", button("Correct the expected starts", () => dialogs.askStarts(shared))];
  const entry = { fires: shared.board.fires, available: shared.board.units }[list]?.[index];
  if (!entry) return [message, " ", button("Try again", () => planner.retry())];
  const correct = () => (list === "fires" ? dialogs.askFire : dialogs.askUnit)(shared, entry, `/${rest.join("/")}`);
  return [`${entry.id}: ${message} `, button(`Correct ${entry.id}`, correct)];
}

function draw() {
  const { board, name, isStored, outbox } = desk.shared;
  const { plan, problem, isBusy, more, saves } = planner;
  const unsaved = outbox.flatMap(({ event }) => ("events" in event ? event.events : [event]));
  const waiting = board.fires.length ? "Planning…" : "No fire is on the board.";
  const state = outbox.length
    ? "Not saved yet."
    : isStored
      ? "Saved and shared."
      : "It is stored and shared from its first change.";
  root.ariaBusy = `${isBusy}`;
  redrawn(root, () => {
    fill("board-title", `Board ${name}`);
    fill("board-saved", state);
    fill("board-answer", plan ? headline(board, plan) : problem ? "There is no plan." : waiting);
    fill("board-error", problem && refusal(problem));
    fill("board-pins", planner.pins);
    fill(
      "board-time",
      `${board.exercise ? "An exercise, as" : "As"} of ${when(presentOf(board))} (${zoneName(zoneOfBoard(board))}).`,
    );
    byId("board-send").hidden = ordersOf(board, plan).length < 2;
    byId("board-every").disabled = !board.fires.length;
    byId("board-roster").hidden = !missingUnits().length;
    drawBoard({ board, plan, more, saves, unsaved, act });
  });
  const [points, routes] = marks(board, plan);
  byId("board-places").hidden = !points.length;
  map.show(points, routes);
  const places = JSON.stringify(points.map(({ x, y }) => [x, y]));
  if (places !== mapped) map.fit();
  mapped = places;
  if (wantsPrint && !isBusy) {
    wantsPrint = false;
    setTimeout(print, 100); // The dialog has closed by then.
  }
}

async function drawChoice() {
  const names = [...new Set([desk.shared.name, ...(await listBoards()).map(({ id }) => id)])];
  byId("boards").replaceChildren(...menu(names.map((name) => [name, name])).querySelectorAll("option:not([value=''])"));
  byId("boards").value = desk.shared.name;
}

function follow() {
  const { board, name, isStored } = desk.shared;
  drawBar();
  if (root.hidden) return;
  writeAddress("board", isStored ? `#board=${name}` : location.hash.startsWith("#board") ? "#board" : location.hash);
  if (byId("boards").value !== name) drawChoice();
  planner.follow(board, carriedOut > 0 && board.revision === carriedOut + 1);
  draw();
}

async function removeBoard() {
  if (!confirm(`Remove the board ${desk.shared.name} from every screen?`)) return;
  try {
    await send(pathOf(desk.shared.name), { method: "DELETE" });
    desk.begin();
    follow();
  } catch (problem) {
    say(problem.message);
  }
}

function askNewBoard() {
  const [given, today] = [{ name: "" }, presentOf({ ...desk.shared.board, time: null }).slice(0, 10)];
  ask({
    title: "Start a board",
    action: "Start it",
    draw: (edit) => fieldsOf(given, "", edit.changed).text("Name of the board", "name", { usual: today }),
    async submit() {
      const name = asName(given.name) || today;
      if (withId(await listBoards(), name)) throw fieldError("/name", "A board has that name already.");
      const before = desk.shared;
      await desk
        .begin(name)
        .store()
        .catch((problem) => {
          desk.shared = before;
          throw fieldError("/name", problem.message);
        });
    },
  });
}

const BUTTONS = {
  send: () => act.send(ordersOf(desk.shared.board, planner.plan)),
  "add-fire": (shared) => dialogs.askFire(shared),
  "paste-fires": (shared) => askPasteFires(shared, say),
  every: (shared) => dialogs.askEveryFire(shared),
  starts: dialogs.askStarts,
  "add-unit": (shared) => dialogs.askUnit(shared),
  "paste-units": (shared) => askPasteUnits(shared, say),
  roster: () =>
    make(together(missingUnits().map((unit) => ({ type: "add", unit: toResource(unit) }))), "Add the roster's units."),
  settings: (shared) => dialogs.askSettings(shared, removeBoard),
  new: askNewBoard,
  link: ({ isStored }) => copy("board-copied", location.href, isStored ? "" : "The board is not stored yet."),
  print: (shared) =>
    dialogs.askHandover(shared, () => {
      wantsPrint = true;
      draw();
    }),
};
for (const [name, press] of Object.entries(BUTTONS)) byId(`board-${name}`).onclick = () => press(desk.shared);
byId("boards").onfocus = drawChoice;
byId("boards").onchange = ({ target }) => {
  location.hash = `board=${target.value}`;
};
fill("board-legend", legend("Chance of the next size:", ["worst", "high", "some", "low", "past", "base"]));
desk.listeners.push(follow);
addEventListener("beforeunload", (event) => desk.shared?.outbox.length && event.preventDefault());
setInterval(async () => {
  const before = desk.shared && presentOf(desk.shared.board);
  await desk.shared?.synchronise();
  if (!root.hidden && (planner.problem?.isUnreachable || !byId("board-time").textContent.includes(when(before))))
    follow();
}, EVERY);

// A link of format 1 holds its fires and units itself, and opens as a board of its own.
async function openDay(content) {
  const { state } = await new Link("deploy").read(content);
  if (Number.isFinite(state.shared?.loss) && state.fires.some(({ thresholds }) => !thresholds?.length)) {
    say("Where a fire of this link has no size at stake, its loss is counted at twice and at ten times its size.");
  }
  desk.begin(
    `link-${content
      .slice(-8)
      .replace(/[^a-z\d]/gi, "")
      .toLowerCase()}`,
    { request: dayOfFormat1(state), exercise: true },
  );
}

export default {
  async open(content, alias) {
    say("");
    if (alias === "deploy" && content)
      await openDay(content).catch(() => say("The link is damaged, so its fires and units cannot be shown."));
    else await desk.open(content).catch(({ message }) => say(message));
    follow();
    desk.shared.synchronise();
  },
  remeasure: follow,
};
