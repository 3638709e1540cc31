// How fires, bases and routes are drawn. Shape and size repeat what colour says.

import { html, svg } from "../common/dom.js";
import { measures } from "../common/measures.js";
import { ticks } from "../common/plot.js";
import { short } from "../common/words.js";
import { unproject } from "./base.js";

const EQUATOR = { metric: 40075, us: 24901 };
const REACH = 9; // pixels from a symbol's centre to its edge, at most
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
  value: { text: "place at risk", path: "M0-7l7 7-7 7-7-7z", colour: "#ffffff" },
  fire: { text: "the fire", path: circle(5), colour: "#1d2228" },
};

export const symbolFor = (chance) =>
  ["low", "some", "high", "worst"][[0.05, 0.2, 0.5].filter((edge) => chance >= edge).length];

// Each of the `names` is that of a symbol, or a symbol itself.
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
    names.map((name) => entry(SYMBOLS[name] ?? name)),
  );
}

// A symbol's pixels, each as its offset from the centre in a picture that is `stride` wide, and its colour.
function pixelsOf(symbol, ratio, stride) {
  const side = 2 * REACH * ratio;
  const pen = /** @type {OffscreenCanvasRenderingContext2D} */ (new OffscreenCanvas(side, side).getContext("2d"));
  Object.assign(pen, { fillStyle: symbol.colour, strokeStyle: "#1d2228" });
  pen.setTransform(ratio, 0, 0, ratio, side / 2, side / 2);
  pen.fill(new Path2D(symbol.path));
  pen.stroke(new Path2D(symbol.path));
  const all = new Uint32Array(pen.getImageData(0, 0, side, side).data.buffer);
  const used = Array.from(all.keys()).filter((i) => all[i] >>> 24 > 40);
  return {
    offsets: Int32Array.from(used, (i) => (Math.floor(i / side) - side / 2) * stride + (i % side) - side / 2),
    colours: Uint32Array.from(used, (i) => all[i]),
  };
}

// The pixels are written one by one. Without a graphics card, that is several times as fast as a call for each point.
function drawPoints(pen, { left, top, scale, width, height }, points) {
  const ratio = Math.ceil(devicePixelRatio);
  const margin = 2 * REACH;
  const picture = new ImageData((width + 2 * margin) * ratio, (height + 2 * margin) * ratio);
  const pixels = new Uint32Array(picture.data.buffer);
  const known = {};
  for (const point of points) {
    const x = Math.round((point.x - left) * scale);
    const y = Math.round((point.y - top) * scale);
    if (x <= -REACH || y <= -REACH || x >= width + REACH || y >= height + REACH) continue;
    known[point.symbol] ??= pixelsOf(SYMBOLS[point.symbol], ratio, picture.width);
    const { offsets, colours } = known[point.symbol];
    const centre = ((y + margin) * picture.width + x + margin) * ratio;
    for (let i = 0; i < offsets.length; i++) {
      const place = centre + offsets[i];
      if (pixels[place] === 0 || colours[i] >>> 24 > 127) pixels[place] = colours[i];
    }
  }
  const layer = new OffscreenCanvas(picture.width, picture.height);
  layer.getContext("2d")?.putImageData(picture, 0, 0);
  pen.drawImage(layer, -margin, -margin, width + 2 * margin, height + 2 * margin);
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

export function drawAreas(pen, { left, top, scale }, areas) {
  for (const { ring, colour } of areas) {
    Object.assign(pen, { fillStyle: colour, strokeStyle: "#7a4a12", lineWidth: 0.7 });
    pen.beginPath();
    for (const { x, y } of ring) pen.lineTo((x - left) * scale, (y - top) * scale);
    pen.fill();
    pen.stroke();
  }
}

// A point is { x, y, symbol, name, isLabelled }, and a route is a pair of points.
export function drawMarks(pen, view, points, routes, pointed) {
  const at = ({ x, y }) => [Math.round((x - view.left) * view.scale), Math.round((y - view.top) * view.scale)];
  Object.assign(pen, { strokeStyle: "#0072b2", lineWidth: 2 });
  pen.beginPath();
  for (const [from, to] of routes) {
    pen.moveTo(...at(from));
    pen.lineTo(...at(to));
  }
  pen.stroke();
  drawPoints(pen, view, points);
  const labelled = [pointed, ...points.filter((point) => point.isLabelled && point !== pointed)].filter(Boolean);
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
