// One fire: the form, and the answer that follows it.

import { isOfOtherDay, joining, keepsFigures, openFor } from "../board/joining.js";
import { checkNotAhead, corrections, presentOf, together, withId } from "../board/model.js";
import { desk } from "../board/store.js";
import { writeAddress } from "../common/address.js";
import { OF_A_UNIT } from "../common/advisories.js";
import { inTurn, JobRow, pause } from "../common/api.js";
import { calibrationOptions, canLookUp, defaults, GENERAL, isOutside } from "../common/catalogue.js";
import { button, byId, fill, fold, grid, hint, html, row, steadily } from "../common/dom.js";
import {
  checkTyping,
  clearErrors,
  controlAt,
  editing,
  field,
  fieldsOf,
  goTo,
  menu,
  redrawn,
  showErrors,
  wide,
} from "../common/fields.js";
import { fireOfFormat1 } from "../common/first-links.js";
import { asCurl, copy, Link } from "../common/links.js";
import { ownMeasures, switchTo } from "../common/measures.js";
import { hasPlace } from "../common/place.js";
import { pointAt } from "../map/base.js";
import { FireMap } from "../map/map.js";
import { home, landmarks, putPlace } from "../map/picker.js";
import { chooseRegion, regionOptions, setup } from "../setup/region.js";
import { unitNames } from "../setup/units.js";
import { drawAnswer, drawCharts } from "./answer.js";
import * as form from "./form.js";
import { hasWeather } from "./incident.js";
import { atSite, markLookedUp } from "./lookups.js";
import { drawReach, fetchContours } from "./reach.js";
import { askForReport } from "./reports.js";
import {
  adoptRegion,
  asFire,
  exampleFire,
  fromBoard,
  isOffBoard,
  isOfThisRegion,
  looksUp,
  newFire,
  pointerOf,
  standalone,
  toAttack,
  usualTimeOn,
} from "./state.js";
import { unitLines } from "./units.js";

const DAYS = ["the same day", "the next day", ...[2, 3, 4, 5, 6, 7].map((days) => `${days} days later`)];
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
let isListedApart = false;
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

function lead(pointer, { resource }) {
  const isOfUnit = OF_A_UNIT.includes(pointer);
  const named = state.units[unitNames(state.units).indexOf(resource)];
  const unit = named ?? state.units.find((one) => pointer !== "/duration" || one.duration !== null);
  if (isOfUnit && withId(desk.shared.board.units, resource) && !named) location.hash = "board";
  else if (isOfUnit && !unit) root.querySelector("fieldset .row > button").focus();
  else goTo(root, isOfUnit ? pointerOf(state, unit) + pointer.replace("resources", "kind") : pointer);
  if (["/losses", "/thresholds"].includes(pointer) && !state.incident.thresholds.length) {
    const stakes = root.querySelector("[data-name=stakes]");
    stakes.open = true;
    stakes.querySelector("button").focus();
  }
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
  const own = { state: asked, request, result, time: Date.now() };
  answered = own;
  steadily(() => {
    byId("fire-result").hidden = false;
    byId("fire-start").hidden = true;
    fill("fire-offer");
    drawAnswer(own, lead);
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
  if (isListedApart !== isOffBoard(state, desk.shared.board)) byId("fire-roster").replaceWith(unitList());
  update();
}

// The place decides whether the board's units count, and is typed without the form being drawn again.
function unitList() {
  isListedApart = isOffBoard(state, desk.shared.board);
  return Object.assign(unitLines(state, desk.shared.board, edit), { id: "fire-roster" });
}

function regionLine() {
  const { name } = setup.region;
  if (state.origin) return hint(state.origin);
  if (state.onBoard)
    return hint(
      `This is ${state.onBoard} of the `,
      html("a", { href: `#board=${state.boardName}` }, `board ${state.boardName}`),
      ". A change here only asks what if, until you put it there.",
    );
  const used = state.calibration ? `the calibration ${state.calibration}` : "its own rate of spread";
  if (state.isShared)
    return hint(
      `This fire came by a link, with ${used}, and its own losses and units. Press New fire for one of your own.`,
    );
  const other = state.calibration !== setup.region.calibration && `, but this fire uses ${used}.`;
  if (name) return hint("Region: ", html("a", { href: "#setup" }, name), other);
  const select = menu(regionOptions());
  select.onchange = () => {
    chooseRegion(select.value);
    adoptRegion(state);
    lookHome();
    refill();
  };
  return field("First choose your region. This browser will keep it.", "/region", select);
}

function drawForm() {
  const { incident, calibration } = state;
  const { text, choice, minutes, tick } = fieldsOf(state, "", changed);
  const days = DAYS.map((day, i) => [`${i}`, day]);
  fill("fire-origin", regionLine());
  fill(
    "fire-fields",
    form.reportFields(incident, calibration, "", edit),
    html("p", { id: "fire-looked-up", class: "hint" }),
    form.weatherFields(incident, "", edit),
    unitList(),
    form.moreFields(incident, calibration, "", edit),
    form.stakesFold(incident, "", edit),
    form.valuesFold(incident, "", edit),
    fold(
      "question",
      "The calibration, and the times to answer for",
      grid(
        wide(choice("Calibration", "calibration", calibrationOptions(), { after: redraw })),
        minutes("Minutes to the next report", "review"),
        text("Held by", "heldClock", { type: "time", pointer: "/times" }),
        wide(choice("Day", "heldDay", days, { pointer: "/horizon" })),
      ),
      (canLookUp() || state.lookup) && tick("Look up what is left empty", "lookup"),
    ),
  );
}

function redraw() {
  redrawn(root, drawForm);
  changed();
}

function refill() {
  redrawn(root, drawForm);
  update();
}

function start(fire) {
  writeAddress("fire", location.href, { isNewEntry: true });
  [state, isUntouched] = [fire, false];
  redraw();
}

// Puts the fire on the board with the units of an `order` sent, and then the events that `more(id)` gives.
async function join(words, order = {}, more = (_) => []) {
  const [shown, { seen }] = [desk.shared, state];
  const shared = await openFor(state.incident);
  checkNotAhead(shared.board, state.incident.fire.time, "/fire/time");
  if (!state.onBoard && !keepsFigures(shared.board, state.calibration)) return;
  for (let isFirst = true; ; isFirst = false) {
    const { id, events } = joining(shared.board, state, order);
    const all = [...events, ...more(id)];
    try {
      if (all.length)
        await shared.make(together(all), `${words} ${id}.`, shared === shown && isFirst ? seen : undefined);
    } catch (problem) {
      // Another screen has just given the same number to a fire of its own.
      if (!(isFirst && problem.status === 409 && !state.onBoard && !state.incident.id.trim())) throw problem;
      shared.resolve(problem.refusal, false);
      continue;
    }
    Object.assign(state, {
      onBoard: id,
      boardName: shared.name,
      original: null,
      units: [],
      supposed: {},
      origin: "",
      isShared: false,
    });
    return followBoard();
  }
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
  const [{ board }, result] = [desk.shared, answered?.result];
  const take = (events) => join("Report anew on", {}, events);
  const isApart = !state.onBoard && isOfOtherDay(board, state.incident.fire);
  askForReport(
    state.incident,
    {
      usualTime: isApart ? state.incident.fire.time : presentOf(board),
      board: isApart ? null : board,
      isNew: !state.onBoard,
      figures: () => jobs.answer("attack", toAttack({ ...state, review: null }, desk.shared.board)).catch(() => result),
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
byId("fire-send").onclick = pressed(() => join("Send units to", answered?.result.order?.resources));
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
