// A map on a canvas, moved by dragging, pinching, the wheel, its buttons or the keyboard.

import { button, byId, html } from "../common/dom.js";
import { drawBase, loadBase, project, unproject } from "./base.js";
import { drawAreas, drawMarks, SYMBOLS } from "./symbols.js";

const SCALES = { least: 256, fitted: 2 ** 16, most: 2 ** 25 }; // pixels around the world
const ARROWS = { ArrowLeft: [80, 0], ArrowRight: [-80, 0], ArrowUp: [0, 80], ArrowDown: [0, -80] };
const ZOOMS = { "+": 2, "=": 2, "-": 0.5 };
const ORDER = Object.fromEntries(Object.keys(SYMBOLS).map((name, i) => [name, i]));
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export class FireMap {
  #canvas;
  #credit = html("p", { class: "credit" });
  #base = null;
  #centre = project(-100, 50);
  #scale = 1200;
  #points = [];
  #routes = [];
  #areas = [];
  /** @type {{x: number, y: number}[] | null} */ #corners = null;
  #pointed = null;
  #fingers = new Map();
  #travel = 0;
  /** @type {number | null} */ #frame = null;
  #isToFit = false;
  #handlers;

  // `handlers` may have `click(point, place)`, where the point is null beside any, and `moved()`. A map without
  // `click` lets the wheel and a finger scroll the page.
  constructor(id, label, handlers = {}) {
    this.#handlers = handlers;
    this.#canvas = html("canvas", {
      tabindex: 0,
      class: handlers.click ? undefined : "passive",
      role: "img",
      "aria-label": `${label}. The arrow keys move it, and + and − zoom.`,
      onpointerdown: (event) => this.#press(event),
      onpointermove: (event) => this.#drag(event),
      onpointerup: (event) => this.#release(event),
      onpointercancel: (event) => this.#fingers.delete(event.pointerId),
      onpointerleave: () => this.pointAt(null),
      onwheel: (event) => this.#wheel(event),
      onkeydown: (event) => this.#key(event),
    });
    const tools = [
      button("+", () => this.#zoom(2), { "aria-label": "Zoom in" }),
      button("−", () => this.#zoom(0.5), { "aria-label": "Zoom out" }),
      button("All", () => this.fit(), { "aria-label": "All in view" }),
    ];
    byId(id).append(this.#canvas, html("div", { class: "tools" }, tools), this.#credit);
    new ResizeObserver(() => this.#repaint()).observe(this.#canvas);
  }

  // An area is { ring, colour }, where the ring is a list of points.
  show(points, routes = [], areas = []) {
    this.#areas = areas;
    this.#points = points.toSorted((first, second) => ORDER[first.symbol] - ORDER[second.symbol]);
    this.#routes = routes;
    this.#pointed = null;
    this.#repaint();
    if (this.#base) return;
    loadBase().then(
      (base) => {
        this.#base = base;
        this.#credit.textContent = base.credit;
        this.#repaint();
      },
      () => {},
    );
  }

  // At the next frame, when the canvas has its size. `view` is a south, west, north and east to show in place of the marks.
  fit(view = null) {
    this.#corners = view && [project(view[1], view[0]), project(view[3], view[2])];
    this.#isToFit = true;
    this.#repaint();
  }

  pointAt(point) {
    if (point === this.#pointed) return;
    this.#pointed = point;
    this.#canvas.classList.toggle("pointing", Boolean(point));
    this.#repaint();
  }

  // A test of whether a point is in view.
  inView() {
    const { left, top, scale, width, height } = this.#view();
    return ({ x, y }) => x >= left && x <= left + width / scale && y >= top && y <= top + height / scale;
  }

  #view() {
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    const scale = this.#scale;
    return { left: this.#centre.x - width / 2 / scale, top: this.#centre.y - height / 2 / scale, scale, width, height };
  }

  #fitNow({ width, height }) {
    this.#isToFit = false;
    const points = this.#corners ?? [...this.#points, ...this.#areas.flatMap(({ ring }) => ring)];
    if (!points.length) return;
    const [xs, ys] = ["x", "y"].map((name) => Float64Array.from(points, (point) => point[name]).sort());
    const [east, south] = [xs[xs.length - 1], ys[ys.length - 1]];
    const scale = Math.min((width - 90) / (east - xs[0]), (height - 70) / (south - ys[0]));
    this.#centre = { x: (xs[0] + east) / 2, y: (ys[0] + south) / 2 };
    this.#scale = clamp(scale, SCALES.least, this.#corners || this.#areas.length ? SCALES.most : SCALES.fitted);
    this.#handlers.moved?.();
  }

  #repaint() {
    this.#frame ??= requestAnimationFrame(() => {
      this.#frame = null;
      if (!this.#canvas.clientWidth) return;
      if (this.#isToFit) this.#fitNow(this.#view());
      const view = this.#view();
      Object.assign(this.#canvas, { width: view.width * devicePixelRatio, height: view.height * devicePixelRatio });
      const pen = this.#canvas.getContext("2d");
      pen.scale(devicePixelRatio, devicePixelRatio);
      drawBase(pen, this.#base, view, () => this.#repaint());
      drawAreas(pen, view, this.#areas);
      drawMarks(pen, view, this.#points, this.#routes, this.#pointed);
    });
  }

  #pan(right, down) {
    const { x, y } = this.#centre;
    this.#centre = { x: clamp(x - right / this.#scale, 0, 1), y: clamp(y - down / this.#scale, 0, 1) };
    this.#repaint();
    this.#handlers.moved?.();
  }

  // About a spot of the canvas, which stays where it is.
  #zoom(factor, x = this.#canvas.clientWidth / 2, y = this.#canvas.clientHeight / 2) {
    const scale = clamp(this.#scale * factor, SCALES.least, SCALES.most);
    const growth = scale / this.#scale - 1;
    this.#scale = scale;
    this.#pan((this.#canvas.clientWidth / 2 - x) * growth, (this.#canvas.clientHeight / 2 - y) * growth);
  }

  #nearest({ offsetX, offsetY }) {
    const { left, top, scale } = this.#view();
    let [best, least] = [null, 12];
    for (const point of this.#points) {
      const distance = Math.hypot((point.x - left) * scale - offsetX, (point.y - top) * scale - offsetY);
      if (distance <= Math.max(least, 4)) [best, least] = [point, distance];
    }
    return best;
  }

  #press(event) {
    if (event.button) return;
    this.#canvas.setPointerCapture(event.pointerId);
    this.#fingers.set(event.pointerId, [event.offsetX, event.offsetY]);
    this.#travel = this.#fingers.size > 1 ? Infinity : 0;
  }

  #drag(event) {
    const last = this.#fingers.get(event.pointerId);
    if (!last) return this.pointAt(this.#nearest(event));
    const [x, y] = [event.offsetX, event.offsetY];
    const other = [...this.#fingers.values()].find((finger) => finger !== last);
    this.#fingers.set(event.pointerId, [x, y]);
    this.#travel += Math.hypot(x - last[0], y - last[1]);
    if (!other) return this.#pan(x - last[0], y - last[1]);
    const apart = ([u, v]) => Math.hypot(u - other[0], v - other[1]) + 1;
    this.#zoom(apart([x, y]) / apart(last), ...other);
  }

  #release(event) {
    if (!this.#fingers.delete(event.pointerId) || this.#travel > 5) return;
    const { left, top, scale } = this.#view();
    this.#handlers.click?.(this.#nearest(event), unproject(left + event.offsetX / scale, top + event.offsetY / scale));
  }

  #wheel(event) {
    if (!this.#handlers.click && !event.ctrlKey) return;
    event.preventDefault();
    this.#zoom(2 ** clamp(-event.deltaY / (event.deltaMode ? 6 : 200), -1, 1), event.offsetX, event.offsetY);
  }

  #key(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (ARROWS[event.key]) this.#pan(...ARROWS[event.key]);
    else if (ZOOMS[event.key]) this.#zoom(ZOOMS[event.key]);
    else return;
    event.preventDefault();
  }
}
