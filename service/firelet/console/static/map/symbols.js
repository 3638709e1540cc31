// How fires, bases and routes are drawn. Shape and size repeat what colour says.

import { html, svg } from "../shared/dom.js";
import { measures } from "../shared/measures.js";
import { ticks } from "../shared/plot.js";
import { short } from "../shared/words.js";
import { unproject } from "./base.js";

const EQUATOR = { metric: 40075, us: 24901 };
const FONT = "600 12px system-ui, sans-serif";
const circle = (r) => `M${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;

// In the order of drawing, the last on top.
export const SYMBOLS = {
  none: { text: "no forecast", path: circle(2.5), colour: "#ffffff" },
  low: { text: "under 5%", path: circle(3.5), colour: "#9ecae1" },
  past: { text: "past every size", path: "M-4-4h8v8h-8z", colour: "#8e7cc3" },
  some: { text: "5% to 20%", path: circle(4.5), colour: "#f0e442" },
  high: { text: "20% to 50%", path: circle(6), colour: "#e69f00" },
  worst: { text: "50% or more", path: circle(7.5), colour: "#a3200f" },
  base: { text: "base", path: "M0-8l7 13h-14z", colour: "#0072b2" },
};

export const symbolFor = (chance) =>
  ["low", "some", "high", "worst"][[0.05, 0.2, 0.5].filter((edge) => chance >= edge).length];

export function legend(title, names) {
  const entry = ({ text, path, colour }) => {
    const shape = svg("path", { d: path, fill: colour, stroke: "#1d2228" });
    return html(
      "span",
      {},
      svg("svg", { viewBox: "-9 -9 18 18", width: 18, height: 18, "aria-hidden": true }, shape),
      text,
    );
  };
  return html(
    "p",
    { class: "legend" },
    title,
    names.map((name) => entry(SYMBOLS[name])),
  );
}

// Copying a small picture is much quicker than filling a path, ten thousand times a frame.
function stamp(symbol, ratio) {
  if (symbol.ratio !== ratio) {
    const picture = Object.assign(document.createElement("canvas"), { width: 18 * ratio, height: 18 * ratio });
    const pen = Object.assign(picture.getContext("2d"), { fillStyle: symbol.colour, strokeStyle: "#1d2228" });
    pen.setTransform(ratio, 0, 0, ratio, 9 * ratio, 9 * ratio);
    pen.fill(new Path2D(symbol.path));
    pen.stroke(new Path2D(symbol.path));
    Object.assign(symbol, { ratio, picture });
  }
  return symbol.picture;
}

function write(pen, text, x, y) {
  Object.assign(pen, {
    font: FONT,
    lineWidth: 3,
    strokeStyle: "#fff",
    fillStyle: "#1d2228",
  });
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}

function drawScale(pen, { top, scale, height }) {
  const { latitude } = unproject(0, top + height / 2 / scale);
  const perPixel = (EQUATOR[measures()] * Math.cos((latitude * Math.PI) / 180)) / scale;
  const length = ticks(50 * perPixel, 1)[1];
  write(pen, `${short(length)} ${measures() === "us" ? "mi" : "km"}`, 10, height - 16);
  pen.fillRect(10, height - 12, length / perPixel, 3);
}

// Each stands beside, below or above its point, wherever there is room. One that finds none is left out.
function drawLabels(pen, view, labels) {
  const taken = labels.map(([, x, y]) => ({ left: x - 7, right: x + 7, middle: y }));
  const isFree = ({ left, right, middle }) =>
    left >= 0 &&
    right <= view.width &&
    !taken.some((other) => left < other.right && other.left < right && Math.abs(middle - other.middle) < 14);
  pen.font = FONT;
  for (const [name, x, y] of labels) {
    const text = name.length > 40 ? `${name.slice(0, 39)}…` : name;
    const { width } = pen.measureText(text);
    const centred = Math.min(Math.max(x - width / 2, 2), view.width - width - 2);
    const spots = [
      [x + 11, y],
      [x - 11 - width, y],
      [centred, y + 17],
      [centred, y - 17],
    ];
    const spot = spots.map(([left, middle]) => ({ left, right: left + width, middle })).find(isFree);
    if (!spot || x < 0 || x > view.width) continue;
    write(pen, text, spot.left, spot.middle + 4);
    taken.push(spot);
  }
}

// A point is { x, y, symbol, name, isLabelled }, and a route is a pair of points.
export function drawMarks(pen, view, points, routes, pointed) {
  const ratio = Math.ceil(devicePixelRatio);
  const at = ({ x, y }) => [Math.round((x - view.left) * view.scale), Math.round((y - view.top) * view.scale)];
  Object.assign(pen, { strokeStyle: "#0072b2", lineWidth: 2 });
  pen.beginPath();
  for (const [from, to] of routes) {
    pen.moveTo(...at(from));
    pen.lineTo(...at(to));
  }
  pen.stroke();
  for (const point of points) {
    const [x, y] = at(point);
    if (x > -9 && y > -9 && x < view.width + 9 && y < view.height + 9) {
      pen.drawImage(stamp(SYMBOLS[point.symbol], ratio), x - 9, y - 9, 18, 18);
    }
  }
  const labelled = [pointed, ...points.filter((one) => one.isLabelled && one !== pointed)].filter(Boolean);
  drawLabels(
    pen,
    view,
    labelled.map((point) => [point.name, ...at(point)]),
  );
  if (pointed) {
    Object.assign(pen, { strokeStyle: "#1d2228", lineWidth: 2 });
    pen.strokeRect(at(pointed)[0] - 9, at(pointed)[1] - 9, 18, 18);
  }
  drawScale(pen, view);
}
