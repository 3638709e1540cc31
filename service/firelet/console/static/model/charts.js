// The two live charts. They are drawn here, and not by the API, so that they keep up with a slider.

import { short, svg } from "./dom.js";
import { areaName, endOf } from "./scenario.js";

const [LEFT, RIGHT, TOP, BOTTOM] = [48, 14, 44, 22];
const [RED, BLUE, INK] = ["#D55E00", "#0072B2", "#1d2228"];
export const PIN_STYLES = [["#009E73", "8 3"], ["#CC79A7", "2 3"], ["#E69F00", "10 3 2 3"], ["#56B4E9", "14 4"], ["#666666", "4 4"]];

function ticks(highest, count) {
  const power = 10 ** Math.floor(Math.log10(highest / count));
  const step = [1, 2, 2.5, 5, 10].map((factor) => factor * power).find((size) => highest / size <= count + 1e-9);
  return Array.from({ length: Math.ceil(highest / step - 1e-9) + 1 }, (_, i) => i * step);
}

function panel({ width, height, title, end, levels, label, scenario, keys }, draw) {
  const x = (time) => LEFT + (time / end) * (width - LEFT - RIGHT);
  const y = (value) => height - BOTTOM - (Math.min(value ?? Infinity, levels.at(-1)) / levels.at(-1)) * (height - TOP - BOTTOM);
  const points = (outlook, read) => outlook.map((moment) => `${x(moment.time).toFixed(1)},${y(read(moment)).toFixed(1)}`);
  const line = (outlook, read, stroke, dashes) =>
    svg("polyline", { points: points(outlook, read).join(" "), fill: "none", stroke, "stroke-width": 2.5, "stroke-dasharray": dashes });
  let start = 0;
  const stages = scenario.stages.map(({ duration, beta }) => {
    const left = x(start);
    start += duration;
    const tint = { fill: beta > 1 ? "#E69F00" : "#56B4E9", opacity: Math.min(0.08 + 0.3 * Math.abs(beta - 1), 0.3) };
    return svg("rect", { x: left, y: TOP, width: x(start) - left, height: height - TOP - BOTTOM, ...tint });
  });
  const legend = keys.flatMap(([text, colour, dashes, thickness], i) => {
    const left = LEFT + Math.min(112, (width - LEFT) / keys.length) * i;
    return [
      svg("path", { d: `M${left} 30h20`, stroke: colour, "stroke-width": thickness ?? 2.5, "stroke-dasharray": dashes }),
      svg("text", { x: left + 25, y: 34 }, text),
    ];
  });
  return svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `${title}, hour by hour` },
    stages,
    levels.flatMap((level) => [
      svg("path", { d: `M${LEFT} ${y(level)}H${width - RIGHT}`, stroke: "#00000018" }),
      svg("text", { x: LEFT - 6, y: y(level) + 4, "text-anchor": "end" }, label(level)),
    ]),
    ticks(end, 10).filter((time) => time <= end * 1.000001).map((time) => svg("text", { x: x(time), y: height - 6, "text-anchor": "middle" }, `${short(time)} h`)),
    svg("text", { x: LEFT, y: 16, class: "title" }, title),
    legend,
    draw(line, points));
}

export function drawCharts(container, { scenario, outlook }, pins) {
  const shared = { width: Math.max(container.clientWidth, 360), end: Math.max(...[scenario, ...pins.map((pin) => pin.scenario)].map(endOf)) || 1, scenario };
  const escape = (moment) => moment.escape[0].probability;
  const quantile = (index) => (moment) => moment.footprint.quantiles[index].value;
  const chances = panel(
    { ...shared, height: 245, title: "Chance", levels: ticks(1, 4), label: (level) => `${100 * level}%`, keys: [["has escaped", RED], ["is out", BLUE, "5 4"]] },
    (line) => [
      ...pins.map((pin) => line(pin.outlook, escape, ...PIN_STYLES[pin.slot])),
      line(outlook, (moment) => moment.extinguished, BLUE, "5 4"),
      line(outlook, escape, RED),
    ]);
  const highest = Math.max(scenario.threshold * 1.1, ...outlook.map(quantile(2))) || 1;
  const keys = [["median", INK], ["middle half", "#1d222830", undefined, 10], ["escape size", RED, "2 3"]];
  const sizes = panel(
    { ...shared, height: 185, title: `Size (${areaName(scenario)})`, levels: ticks(highest, 4), label: short, keys },
    (line, points) => [
      svg("polygon", { points: [...points(outlook, quantile(0)), ...points(outlook, quantile(2)).reverse()].join(" "), fill: "#1d222830" }),
      line(outlook, () => scenario.threshold, RED, "2 3"),
      line(outlook, quantile(1), INK),
    ]);
  container.replaceChildren(chances, sizes);
}
