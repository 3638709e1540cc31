// The charts of one fire, by the clock.

import { svg } from "../common/dom.js";
import { unit } from "../common/measures.js";
import { BAND, BLUE, CHANCES, GREEN, INK, ORANGE, plot, powersOfTen, RED, ticks } from "../common/plot.js";
import { clock, HOUR, short, wall } from "../common/words.js";

const WARM = [{ colour: ORANGE }, { colour: RED }, { colour: "#8B2500" }, { colour: INK }];

function clockMarks(start, span, width) {
  const step = [0.25, 0.5, 1, 2, 3, 6, 12, 24, 48, 96].find((hours) => span / hours <= width / 80) ?? 96;
  const marks = [];
  let lastDay = "";
  for (let hour = start ? (step - ((wall(start) / HOUR) % step)) % step : 0; hour <= span; hour += step) {
    const { time, day } = clock(start, hour);
    marks.push([hour, time, day === lastDay ? "" : day]);
    lastDay = day;
  }
  return marks;
}

function chances(result, frame) {
  const { time, held, held_with_order: withOrder, escape: reached } = result.curves;
  const ahead = result.escape
    .map(({ threshold }, i) => ({
      text: `reached ${short(threshold)} ${unit("size", result.measures)}`,
      values: reached[i],
    }))
    .filter(({ values }) => values[0] < 1);
  const lines = [
    { text: "held", values: held, colour: GREEN, thickness: 3.5 },
    withOrder && { text: "held, if you send more", values: withOrder, colour: GREEN, dashes: "6 3" },
    ...ahead.map((line, i) => ({ ...line, ...WARM[i % 4], dashes: i > 3 ? "2 2" : undefined, thickness: 2 })),
  ].filter(Boolean);
  const atWork = result.resources.filter((one) => one.is_committed || Object.hasOwn(result.order.resources, one.id));
  const arrivals = atWork.filter(({ arrival }) => arrival <= frame.span);
  const arrives = { text: "a resource arrives", colour: BLUE, dashes: "2 3", thickness: 1.5 };
  const keys = arrivals.length ? [...lines, arrives] : lines;
  return plot({ ...frame, ...CHANCES, title: "Chance", keys }, ({ line }) => [
    arrivals.map(({ arrival }) => line([arrival, arrival], [0, 1], arrives)),
    lines.map((one) => line(time, one.values, one)),
  ]);
}

function sizes(result, frame) {
  const { time, size } = result.curves;
  const [low, median, high] = size;
  const levels = powersOfTen(low[0], high.at(-1));
  const keys = [
    { text: "median", colour: INK },
    { text: "8 fires in 10", colour: BAND, thickness: 10 },
    { text: "sizes at stake", colour: RED, dashes: "2 3", thickness: 1.5 },
  ];
  const marked = result.escape.filter(({ threshold }) => threshold >= levels[0] && threshold <= levels.at(-1));
  const title = `Size (${unit("size", result.measures)})`;
  return plot({ ...frame, title, levels, isLog: true, keys }, ({ line, band }) => [
    band(time, low, high),
    marked.map(({ threshold }) => line([0, frame.span], [threshold, threshold], keys[2])),
    line(time, median, keys[0]),
  ]);
}

function spread(result, frame) {
  const { time, spread_rate: rates } = result.curves;
  const [low, mean, high] = rates;
  if (Math.min(...low) === Math.max(...high)) return null;
  const title = `Spread of the head, from the weather (${unit("spread", result.measures)})`;
  const keys = low.some((rate, i) => rate < high[i]) ? [{ text: "all members", colour: BAND, thickness: 10 }] : [];
  return plot({ ...frame, title, keys, height: 150, levels: ticks(Math.max(...high), 3) }, ({ line, band }) => [
    band(time, low, high),
    line(time, mean, { colour: RED }),
  ]);
}

function frontier({ frontier: orders, order }, { width }) {
  if (!(orders?.length > 2 && orders[0].loss > 0)) return null;
  const costs = ticks(orders.at(-1).cost, 4);
  const marks = costs.map((cost) => [cost, short(cost)]);
  const frame = { width, height: 150, span: costs.at(-1), marks, levels: ticks(orders[0].loss, 3) };
  const keys = [{ text: "the advice", colour: GREEN, thickness: 8 }];
  return plot({ ...frame, keys, title: "Expected loss, by the cost of what is sent" }, ({ x, y }) => [
    orders.map(({ cost, loss }) => svg("circle", { cx: x(cost), cy: y(loss), r: 3, fill: BLUE })),
    svg("circle", { cx: x(order.cost), cy: y(order.loss), r: 6, fill: GREEN }),
  ]);
}

export function fireCharts(result, start, width) {
  if (!result.curves) return [];
  const span = result.curves.time.at(-1);
  const frame = { width, height: 220, span, marks: clockMarks(start, span, width) };
  return [chances, sizes, spread, frontier].map((chart) => chart(result, frame));
}
