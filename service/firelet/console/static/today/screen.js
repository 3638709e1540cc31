// Today's fires: a map beside a table.

import { addFires } from "../board/joining.js";
import { MOST_FIRES } from "../board/model.js";
import { GENERAL } from "../common/catalogue.js";
import { byId, fill, items } from "../common/dom.js";
import { HECTARES } from "../common/measures.js";
import { spoken } from "../common/terms.js";
import { area, counted, percent, short } from "../common/words.js";
import { showFire } from "../fire/screen.js";
import { FireMap } from "../map/map.js";
import { legend } from "../map/symbols.js";
import { asReport, forBoard, readFires, searchable } from "./fires.js";
import { drawOptions } from "./options.js";
import { openSource, takeFile } from "./source.js";
import { FireTable } from "./table.js";

const FILTERS = {
  all: () => true,
  growing: (fire) => fire.group === "growing",
  5: (fire) => fire.chance >= 0.05,
  20: (fire) => fire.chance >= 0.2,
  past: (fire) => fire.group === "past",
  none: (fire) => fire.group === "none",
  picked: (fire) => picked.has(fire.id),
};
const picked = new Set();
let layer = null;
let fires = [];
let matching = [];
let timer;

const open = (fire) => showFire(asReport(fire, layer));
const map = new FireMap("today-map", "Map of today's fires", {
  click: (fire) => fire?.size > 0 && open(fire),
  moved() {
    clearTimeout(timer);
    if (byId("in-view").checked) timer = setTimeout(drawTable, 100);
  },
});
const table = new FireTable({
  open,
  point: (fire) => map.pointAt(fire?.place ? fire : null),
  isPicked: (fire) => picked.has(fire.id),
  pick(fire, isPicked) {
    if (isPicked) picked.add(fire.id);
    else picked.delete(fire.id);
    drawPicked();
  },
  resort() {
    fires = table.sorted(fires);
    filter();
  },
});

function drawPicked() {
  byId("to-board").disabled = picked.size === 0 || picked.size > MOST_FIRES;
  const text = picked.size
    ? `Put the ${counted(picked.size, "picked fire")} on the board`
    : "Pick fires to put on the board";
  fill("to-board", picked.size > MOST_FIRES ? `Pick at most ${MOST_FIRES} fires` : text);
}

function drawTable(keepsPage = false) {
  table.show(byId("in-view").checked ? matching.filter(map.inView()) : matching, keepsPage);
}

function filter(keepsPage = false) {
  const words = searchable(byId("search").value).split(/\s+/);
  const isWanted = FILTERS[byId("filter").value];
  matching = fires.filter((fire) => isWanted(fire) && words.every((word) => fire.text.includes(word)));
  map.show(matching.filter((fire) => fire.place));
  drawTable(keepsPage);
}

function drawSummary() {
  const [growing, past, none] = ["growing", "past", "none"].map((name) => fires.filter(FILTERS[name]));
  const unheld = growing.filter(({ isHeld }) => !isHeld);
  const worst = unheld.reduce((best, fire) => (fire.chance > best.chance ? fire : best), unheld[0]);
  const sizes = layer.thresholds.map((size) => area(size * (HECTARES[layer.area] ?? 1)));
  const unplaced = fires.filter((fire) => !fire.place).length;
  const lead = worst && `${worst.name} is the most likely to escape: ${percent(worst.chance)} for ${area(worst.next)}.`;
  fill(
    "today-answer",
    lead ||
      (growing.length
        ? "Every fire that could still escape is held."
        : past.length
          ? "Every fire is already past the sizes at stake."
          : "No fire has a forecast."),
  );
  fill(
    "today-counts",
    `${counted(fires.length, "record")} in ${layer.title}${layer.asOf ? `, as of ${layer.asOf.toLocaleString()}` : ""}. `,
    `Can still reach ${sizes.join(" or ")}: ${short(growing.length)}. Already past: ${short(past.length)}. `,
    `No forecast: ${short(none.length)}. Chances are of ever reaching a size`,
    layer.calibration ? `, by the calibration ${layer.calibration}.` : ".",
  );
  const warnings = [
    layer.warning && spoken(layer.warning),
    unplaced > 0 && `Not on the map, because they have no location: ${short(unplaced)}.`,
  ];
  fill("today-warnings", items(warnings.filter(Boolean)));
  fill("today-notes", items(layer.notes.map(spoken)));
}

// A live layer that is refreshed keeps the view, the page and the picks.
function show(given) {
  const [isFirst, isSame] = [!layer, given?.features === layer?.features];
  layer = given;
  byId("today").hidden = !layer;
  if (!layer) {
    [byId("search").value, byId("filter").value, byId("in-view").checked] = ["", "all", false];
    return picked.clear();
  }
  if (!isSame) {
    fires = table.sorted(readFires(layer));
    const ids = new Set(fires.filter(({ isBurning }) => isBurning).map(({ id }) => id));
    for (const id of picked) if (!ids.has(id)) picked.delete(id);
    filter(!isFirst);
  }
  if (isFirst) map.fit();
  drawSummary();
  drawPicked();
}

function remeasure() {
  if (!layer) return;
  filter(true);
  drawSummary();
}

fill("today-legend", legend("Chance of the next size:", ["worst", "high", "some", "low", "past", "none"]));
byId("today-filters").oninput = () => filter();
byId("to-board").onclick = () => {
  const reports = fires.filter(FILTERS.picked).map((fire) => forBoard(fire, layer));
  addFires(
    reports.map(({ incident }) => incident),
    reports.every(({ calibration }) => calibration === reports[0].calibration) ? reports[0].calibration : GENERAL,
  ).then(
    () => location.assign("#board"),
    ({ message }) => fill("source-error", message),
  );
};

export default {
  open(name) {
    remeasure();
    openSource(show, name);
  },
  drop: takeFile,
  remeasure() {
    drawOptions();
    remeasure();
  },
};
