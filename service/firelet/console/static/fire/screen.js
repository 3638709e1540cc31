// One fire: its state, and the answer that follows each change.

import { checkWhatIf, isOfOtherDay, putOnBoard } from "../board/joining.js";
import { corrections, presentOf, withId } from "../board/model.js";
import { countIn } from "../board/plan.js";
import { desk } from "../board/store.js";
import { writeAddress } from "../common/address.js";
import { inTurn, JobRow, pause } from "../common/api.js";
import { defaults, GENERAL, isOutside } from "../common/catalogue.js";
import { button, byId, fill, hint, row, steadily } from "../common/dom.js";
import { checkTyping, clearErrors, controlAt, editing, redrawn, showErrors } from "../common/fields.js";
import { fireOfFormat1 } from "../common/first-links.js";
import { asCurl, copy, Link } from "../common/links.js";
import { ownMeasures, switchTo } from "../common/measures.js";
import { hasPlace } from "../common/place.js";
import { pointAt } from "../map/base.js";
import { FireMap } from "../map/map.js";
import { home, landmarks, putPlace } from "../map/picker.js";
import { chooseRegion } from "../setup/region.js";
import { drawAnswer, drawCharts } from "./answer.js";
import * as form from "./form.js";
import { hasWeather } from "./incident.js";
import { atSite, markLookedUp } from "./lookups.js";
import { drawForm, followPlace, lead } from "./questions.js";
import { drawReach, fetchContours } from "./reach.js";
import { askForReport } from "./reports.js";
import {
  adoptRegion,
  asFire,
  exampleFire,
  fromBoard,
  isOfThisRegion,
  looksUp,
  newFire,
  standalone,
  toAttack,
  unsent,
  usualTimeOn,
} from "./state.js";

const STALE = 5 * 60000;
const root = byId("fire-form");
const link = new Link("fire");
const jobs = new JobRow("fire-progress");
const edit = { changed, redraw };
const reachMap = new FireMap("fire-map", "Map of the chance that the fire reaches each place");
const startMap = new FireMap("start-map", "Map on which to click the fire's place", {
  click: (_, place) => putPlace(controlAt(root, "/fire/latitude"), place),
});
let state = null;
let isUntouched = true;
/** @type {Answered | null} */
let answered = null;
let isDue = false; // whether to ask again, since the server could not be reached

function showNothing(why, ...offers) {
  const fire = state?.incident.fire;
  answered = null;
  steadily(() => {
    for (const name of ["result", "flag"]) byId(`fire-${name}`).hidden = true;
    byId("fire-start").hidden = false;
    fill("fire-dangers");
    fill("fire-answer", why);
    fill("fire-offer", offers);
  });
  startMap.show([...landmarks(), ...(hasPlace(fire) ? [{ ...pointAt(fire), name: "The fire", symbol: "fire" }] : [])]);
}

const lookHome = () => startMap.fit(defaults.sources.view ?? home.view);

// These buttons act on the answer, so they wait for it.
function setBusy(isBusy) {
  byId("fire-view").ariaBusy = `${isBusy}`;
  for (const name of ["report", "send", "board"]) byId(`fire-${name}`).disabled = isBusy || !answered;
}

const changeTo = (text, values) =>
  button(
    text,
    editing(edit, () => Object.assign(state, values)),
  );

// Figures from another region's fires would mislead, so they are given only on request.
function showOutside() {
  showNothing(
    `This place is outside the region of the calibration ${state.calibration}.`,
    hint("Check the place: a longitude in the Americas is negative."),
    row(
      changeTo("Use the calibration for any region", { calibration: GENERAL }),
      changeTo("Use it here all the same", { allowsOutside: true }),
    ),
  );
}

async function answer(asked, isOutdated) {
  checkTyping(root);
  const { fire } = asked.incident;
  const isBegun = fire.size !== null || hasPlace(fire) || asked.onBoard;
  const isRefused = !asked.allowsOutside && isOutside(asked.calibration, fire);
  const lacksWeather = looksUp(asked) && !defaults.sources.weather && !hasWeather(asked.incident);
  if (isBegun) form.checkStakes(asked.incident);
  const request = toAttack(asked, desk.shared.board);
  const result = !isBegun || isRefused || lacksWeather ? null : await jobs.answer("attack", request);
  const found = result?.looked_up ?? (lacksWeather ? await atSite(fire) : []);
  if (isOutdated()) return;
  steadily(() => {
    clearErrors(root, byId("fire-error"));
    markLookedUp(root, found);
  });
  if (isRefused) return showOutside();
  if (lacksWeather)
    return showNothing("Now give the weather.", hint("This server has no source from which to look it up."));
  if (!result)
    return showNothing(
      "Click the fire's place on the map, or type its place or its size.",
      button("Or see an example", () => start(exampleFire())),
    );
  const own = { state: asked, request, result, unsent: unsent(asked, desk.shared.board), time: Date.now() };
  answered = own;
  steadily(() => {
    byId("fire-result").hidden = false;
    byId("fire-start").hidden = true;
    fill("fire-offer");
    drawAnswer(own, (pointer, advisory) => lead(state, pointer, advisory));
    drawReach(reachMap, own, undefined);
  });
  const contours = await fetchContours(own);
  if (!isOutdated()) steadily(() => drawReach(reachMap, own, contours));
}

// The open fire outlasts a reload on another screen.
function keep(open) {
  try {
    sessionStorage.setItem("fire", JSON.stringify(open));
  } catch {
    sessionStorage.removeItem("fire");
  }
}

const refresh = inTurn(async (isOutdated) => {
  await pause(150);
  if (isOutdated()) return;
  const asked = structuredClone(state);
  isDue = false;
  if (!isUntouched) link.write(asked);
  keep(isUntouched ? null : asked);
  try {
    await answer(asked, isOutdated);
  } catch (problem) {
    if (isOutdated()) return;
    isDue = problem.isUnreachable;
    steadily(() => {
      showErrors(root, byId("fire-error"), problem);
      markLookedUp(root);
    });
    showNothing(byId("fire-error").textContent ? "No answer" : "No answer: correct the marked field");
  }
  if (isOutdated()) return;
  setBusy(false);
});

function update() {
  setBusy(true);
  jobs.cancel();
  fill("fire-copied");
  refresh();
}

function changed() {
  const { fire } = state.incident;
  // An empty form may have stood open for hours.
  if (isUntouched && fire.time === state.usualTime) {
    fire.time = usualTimeOn(desk.shared.board);
    state.usualTime = fire.time;
    controlAt(root, "/fire/time").value = fire.time.slice(0, 16);
  }
  isUntouched = false;
  followPlace(state, edit);
  update();
}

function takeRegion(name) {
  chooseRegion(name);
  adoptRegion(state);
  lookHome();
  refill();
}

const draw = () => redrawn(root, () => drawForm(state, edit, takeRegion));

function redraw() {
  draw();
  changed();
}

function refill() {
  draw();
  update();
}

function start(fire) {
  writeAddress("fire", location.href, { isNewEntry: true });
  [state, isUntouched] = [fire, false];
  redraw();
}

async function join(words, order = {}, more = undefined) {
  await putOnBoard(state, words, order, more);
  followBoard();
}

const pressed = (work) => async () => {
  setBusy(true);
  await work().catch((problem) => problem.refusal || showErrors(root, byId("fire-error"), problem));
  setBusy(byId("fire-view").ariaBusy === "true" && answered?.state.onBoard !== state.onBoard);
};

// A fire of the board follows it, unless it has been changed here.
function followBoard() {
  if (!state?.usesBoard && !state?.onBoard) return;
  const { board } = desk.shared;
  if (state.onBoard && state.boardName !== board.name) [state, isUntouched] = [newFire(board), true];
  const incident = withId(board.fires, state.onBoard);
  const asItWas = state.original && { ...state.original, reinforcement: state.plannedHelp };
  const { heldClock, heldDay, review, without, units } = state;
  if (
    incident &&
    JSON.stringify(incident) !== JSON.stringify(state.original) &&
    (!asItWas || !corrections({}, asItWas, state.incident).length)
  ) {
    state = { ...fromBoard(board, incident), heldClock, heldDay, review, without, units };
  }
  if (!incident && !desk.shared.outbox.length) Object.assign(state, { onBoard: null, original: null, usesBoard: true });
  const isBehind = incident && JSON.stringify(incident) !== JSON.stringify(state.original);
  state.seen = isBehind ? state.seen : board.revision;
  if (!byId("fire-view").hidden) refill();
}

function newReport() {
  const { board } = desk.shared;
  const asItStands = { ...state, review: null, supposed: {}, coming: [], leaving: [] };
  const take = (events) => {
    checkWhatIf(desk.shared.board, state);
    return join("Report anew on", {}, events);
  };
  const isApart = !state.onBoard && isOfOtherDay(board, state.incident.fire);
  askForReport(
    state.incident,
    {
      usualTime: isApart ? state.incident.fire.time : presentOf(board),
      board: isApart ? null : board,
      isNew: !state.onBoard,
      figures: () => jobs.answer("attack", toAttack(asItStands, desk.shared.board)).catch(() => null),
    },
    take,
  );
}

byId("fire-print").onclick = () => print();
byId("fire-new").onclick = async () => {
  writeAddress("fire", "#fire", { isNewEntry: true }); // Back then returns to the fire that is left.
  link.forget();
  switchTo(ownMeasures());
  lookHome();
  if (desk.shared.board.exercise) await desk.open("", { leavesAside: true });
  [state, isUntouched] = [newFire(desk.shared.board), true];
  refill();
  root.querySelector("#fire-fields input").focus();
};
byId("fire-send").onclick = pressed(async () => {
  const counts = { ...answered?.unsent };
  for (const [id, count] of Object.entries(answered?.result.order?.resources ?? {}))
    counts[id] = countIn(counts, id) + count;
  checkWhatIf(desk.shared.board, state);
  return join("Send units to", counts);
});
byId("fire-report").onclick = newReport;
byId("fire-link").onclick = async () => {
  const own = new Link("fire");
  const address = await own.address(answered ? standalone(answered.state, desk.shared.board, answered.result) : state);
  copy("fire-copied", address, own.isWhole ? "" : "The forecast file is too large for a link: send it too.");
};
byId("fire-curl").onclick = () => copy("fire-copied", asCurl("attack", answered?.request));
byId("fire-board").onclick = pressed(async () => {
  await join("Put on the board");
  location.hash = "board";
});
let followed = "";
desk.listeners.push(() => {
  const { name, board, outbox } = desk.shared;
  const version = `${name} ${board.revision} ${outbox.length > 0}`;
  if (version !== followed && !outbox.length) followBoard();
  followed = version;
});
// An order is for leaving now, so it does not stand for long.
setInterval(() => {
  const isOld = answered && state.usesBoard && Math.abs(Date.now() - answered.time) >= STALE;
  if (!byId("fire-view").hidden && (isDue || isOld)) update();
}, 3000);

export function showFire(given) {
  [state, isUntouched] = [given, false];
  showNothing("Computing…");
  location.hash = "fire";
}

export default {
  async open(packed) {
    try {
      await desk.open();
      const kept = !state && !packed && JSON.parse(sessionStorage.getItem("fire") ?? "null");
      const given = kept ? { state: kept } : await link.read(packed);
      if (given) [state, isUntouched] = [asFire(given.format === 1 ? fireOfFormat1(given.state) : given.state), false];
      if (given && !kept && !isOfThisRegion(state) && !state.onBoard) state.isShared = true;
      if (given && state.onBoard) await desk.open(state.boardName).catch(() => Object.assign(state, { onBoard: null }));
      if (isUntouched) state = newFire(desk.shared.board);
      if (!state.isShared && !state.origin && !state.onBoard && !isOfThisRegion(state)) adoptRegion(state);
      lookHome();
      if (state.usesBoard) followBoard();
      else refill();
    } catch {
      state = newFire(desk.shared.board, undefined, { origin: "The link is damaged, so its fire cannot be shown." });
      redraw();
    }
  },
  async drop(file) {
    await form.takeForecast(state.incident, file);
    redraw();
  },
  remeasure: refill,
  resize: () => answered && drawCharts(answered),
};
