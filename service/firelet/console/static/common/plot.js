// One chart. The page draws its own, so that they keep up with the keyboard and fit a phone.

import { html, svg } from "./dom.js";
import { short } from "./words.js";

export const [RED, BLUE, GREEN, ORANGE, INK] = ["#D55E00", "#0072B2", "#009E73", "#E69F00", "#1d2228"];
export const BAND = "#1d222830";
export const CHANCES = { levels: [0, 0.25, 0.5, 0.75, 1], label: (level) => `${100 * level}%` };
const [LEFT, RIGHT, TOP, BOTTOM] = [56, 22, 10, 34];

// Round values from 0 to at least `highest`, in at most `count` steps.
export function ticks(highest, count) {
  const power = 10 ** Math.floor(Math.log10(highest / count));
  const step =
    [1, 2, 2.5, 5, 10].map((factor) => factor * power).find((size) => highest / size <= count + 1e-9) ?? power;
  return Array.from({ length: Math.ceil(highest / step - 1e-9) + 1 }, (_, i) => i * step);
}

export function powersOfTen(lowest, highest) {
  const first = Math.floor(Math.log10(lowest));
  const span = Math.max(Math.ceil(Math.log10(highest)) - first, 1);
  const step = Math.ceil(span / 6);
  return Array.from({ length: Math.ceil(span / step) + 1 }, (_, i) => 10 ** (first + i * step));
}

const stroke = ({ colour, dashes, thickness = 2.5 }) => ({
  fill: "none",
  stroke: colour,
  "stroke-width": thickness,
  "stroke-dasharray": dashes,
});

export const swatch = (style) =>
  svg("svg", { width: 24, height: 10, "aria-hidden": true }, svg("path", { d: "M0 5h24", ...stroke(style) }));

const brief = (level) => (level >= 1e6 ? level.toLocaleString("en", { notation: "compact" }) : short(level));

/** `marks` label the x axis, each as [x, text, second line]. `keys` are styles with a `text`. @param {any} frame */
// `draw` gets the scales and makers of shapes, and gives the chart's content.
export function plot({ title, width, height, span, marks, levels, label = brief, isLog = false, keys = [] }, draw) {
  const scale = isLog ? Math.log : (value) => value;
  const [low, high] = [levels[0], levels.at(-1)];
  const bottom = height - BOTTOM;
  const x = (value) => LEFT + (value / span) * (width - LEFT - RIGHT);
  const share = (value) => (scale(Math.min(Math.max(value, low), high)) - scale(low)) / (scale(high) - scale(low));
  const y = (value) => bottom - share(value ?? Infinity) * (bottom - TOP);
  const points = (xs, ys) => xs.map((value, i) => `${x(value).toFixed(1)},${y(ys[i]).toFixed(1)}`);
  const line = (xs, ys, style) => svg("polyline", { points: points(xs, ys).join(" "), ...stroke(style) });
  const band = (xs, lows, highs) =>
    svg("polygon", { points: [...points(xs, lows), ...points(xs, highs).reverse()].join(" "), fill: BAND });
  const chart = svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `Chart: ${title}` },
    levels.map((level) => [
      svg("path", { d: `M${LEFT} ${y(level)}H${width - RIGHT}`, stroke: "#00000018" }),
      svg("text", { x: LEFT - 6, y: y(level) + 4, "text-anchor": "end" }, label(level)),
    ]),
    marks.map(([value, ...texts]) => [
      svg("path", { d: `M${x(value)} ${bottom}v4`, stroke: "#59626c" }),
      texts.map((text, row) => svg("text", { x: x(value), y: bottom + 16 + 14 * row, "text-anchor": "middle" }, text)),
    ]),
    draw({ x, y, line, band, top: TOP, bottom }),
  );
  const legend = keys.map((key) => html("span", {}, swatch(key), key.text));
  return html("figure", {}, html("figcaption", {}, html("b", {}, title), legend), chart);
}
