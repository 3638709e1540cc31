// The model's two charts.

import { svg } from "../common/dom.js";
import { BAND, BLUE, CHANCES, INK, plot, RED, ticks } from "../common/plot.js";
import { short } from "../common/words.js";
import { areaName, endOf } from "./scenario.js";

export const PIN_STYLES = [
  { colour: "#009E73", dashes: "8 3" },
  { colour: "#CC79A7", dashes: "2 3" },
  { colour: "#E69F00", dashes: "10 3 2 3" },
  { colour: "#56B4E9", dashes: "14 4" },
  { colour: "#666666", dashes: "4 4" },
];
const ESCAPED = { text: "has escaped", colour: RED };
const OUT = { text: "is out", colour: BLUE, dashes: "5 4" };
const MEDIAN = { text: "median", colour: INK };
const THRESHOLD = { text: "escape size", colour: RED, dashes: "2 3" };

const times = (outlook) => outlook.map(({ time }) => time);
const escapes = (outlook) => outlook.map((moment) => moment.escape[0].probability);

// Each stage is tinted by its spread.
function tints(scenario, { x, top, bottom }) {
  let start = 0;
  return scenario.stages.map(({ duration, beta }) => {
    const left = x(start);
    start += duration;
    const tint = { fill: beta > 1 ? "#E69F00" : "#56B4E9", opacity: Math.min(0.08 + 0.3 * Math.abs(beta - 1), 0.3) };
    return svg("rect", { x: left, y: top, width: x(start) - left, height: bottom - top, ...tint });
  });
}

export function modelCharts({ scenario, outlook, model }, pins, width) {
  const span = Math.max(endOf(scenario), ...pins.map((pin) => endOf(pin.scenario))) || 1;
  const hours = ticks(span, Math.min(width / 60, 10)).filter((time) => time <= span * 1.000001);
  const frame = { width, span, marks: hours.map((time) => [time, `${short(time)} h`]) };
  const threshold = model.thresholds[0] * scenario.fireletArea;
  const [low, median, high] = [0, 1, 2].map((i) => outlook.map(({ footprint }) => footprint.quantiles[i].value));
  const levels = ticks(Math.max(threshold * 1.1, ...high) || 1, 4);
  const keys = [MEDIAN, { text: "middle half", colour: BAND, thickness: 10 }, THRESHOLD];
  const out = outlook.map(({ extinguished }) => extinguished);
  return [
    plot({ ...frame, ...CHANCES, height: 220, title: "Chance", keys: [ESCAPED, OUT] }, (scales) => [
      tints(scenario, scales),
      pins.map((pin) => scales.line(times(pin.outlook), escapes(pin.outlook), PIN_STYLES[pin.slot])),
      scales.line(times(outlook), out, OUT),
      scales.line(times(outlook), escapes(outlook), ESCAPED),
    ]),
    plot({ ...frame, height: 160, title: `Size (${areaName(scenario)})`, levels, keys }, (scales) => [
      tints(scenario, scales),
      scales.band(times(outlook), low, high),
      scales.line([0, span], [threshold, threshold], THRESHOLD),
      scales.line(times(outlook), median, MEDIAN),
    ]),
  ];
}
