// The charts of one fire, by the clock.

import { HOUR, wall } from "../common/clock.js";
import { svg } from "../common/dom.js";
import { unit } from "../common/measures.js";
import { BAND, BLUE, CHANCES, GREEN, INK, ORANGE, plot, powersOfTen, RED, ticks } from "../common/plot.js";
import { clock, short, sized } from "../common/words.js";

const WARM = [{ colour: ORANGE }, { colour: RED }, { colour: "#8B2500" }, { colour: INK }];
const NIGHT = { text: "night", colour: "#2b4a8a20", thickness: 10 };
const ARRIVES = { text: "a unit arrives", colour: BLUE, dashes: "2 3", thickness: 1.5 };
const HELP = { text: "reinforcement", colour: BLUE, thickness: 2 };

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

// A chart through time, with its nights shaded and a line where reinforcement comes.
function timePlot({ curves: { nights = [] }, reinforcement }, frame, draw) {
  const isHelped = reinforcement > 0 && reinforcement <= frame.span;
  const keys = [...(frame.keys ?? []), isHelped && HELP, nights.length > 0 && NIGHT].filter(Boolean);
  return plot({ ...frame, keys }, (scales) => {
    const { x, line, top, bottom } = scales;
    const shade = ([sunset, sunrise]) =>
      svg("rect", { x: x(sunset), y: top, width: x(sunrise) - x(sunset), height: bottom - top, fill: NIGHT.colour });
    const help = isHelped && line([reinforcement, reinforcement], [frame.levels[0], frame.levels.at(-1)], HELP);
    return [nights.map(shade), help, draw(scales)];
  });
}

function chances(result, frame) {
  const { time, held, held_with_order: withOrder, escape: reached } = result.curves;
  const ahead = result.escape
    .map(({ threshold }, i) => ({ text: `reached ${sized(threshold)}`, values: reached[i] }))
    .filter(({ values }) => values[0] < 1);
  const lines = [
    withOrder && { text: "held, with the order", values: withOrder, colour: GREEN, thickness: 3.5 },
    withOrder
      ? { text: "held", values: held, colour: GREEN, dashes: "6 3" }
      : { text: "held", values: held, colour: GREEN, thickness: 3.5 },
    ...ahead.map((line, i) => ({ ...line, ...WARM[i % 4], dashes: withOrder ? "6 3" : undefined, thickness: 2 })),
  ].filter(Boolean);
  const atWork = result.resources.filter((one) => one.is_committed || Object.hasOwn(result.order.resources, one.id));
  const arrivals = atWork.filter(({ arrival }) => arrival > 0 && arrival <= frame.span);
  const keys = arrivals.length ? [...lines, ARRIVES] : lines;
  const title = withOrder ? "Chance (dashed: without the order)" : "Chance";
  return timePlot(result, { ...frame, ...CHANCES, title, keys }, ({ line }) => [
    arrivals.map(({ arrival }) => line([arrival, arrival], [0, 1], ARRIVES)),
    lines.map((one) => line(time, one.values, one)),
  ]);
}

// The curves have sizes only without the order. With one, the report times give them.
function sizeCurves({ curves, order }) {
  if (!curves.held_with_order) return [curves.time, ...curves.size];
  const level = (i) => [curves.size[i][0], ...order.outlook.map(({ size }) => size.quantiles[i].value)];
  return [[0, ...order.outlook.map(({ time }) => time)], level(0), level(1), level(2)];
}

function sizes(result, frame) {
  const [time, low, median, high] = sizeCurves(result);
  const levels = powersOfTen(low[0], high.at(-1));
  const keys = [
    { text: "median", colour: INK },
    { text: "range for 8 in 10 such fires", colour: BAND, thickness: 10 },
    { text: "sizes at stake", colour: RED, dashes: "2 3", thickness: 1.5 },
  ];
  const marked = result.escape.filter(({ threshold }) => threshold >= levels[0] && threshold <= Math.max(...levels));
  const title = `Size (${unit("size")})${result.curves.held_with_order ? ", with the order" : ""}`;
  return timePlot(result, { ...frame, title, levels, isLog: true, keys }, ({ line, band }) => [
    band(time, low, high),
    marked.map(({ threshold }) => line([0, frame.span], [threshold, threshold], keys[2])),
    line(time, median, keys[0]),
  ]);
}

function spread(result, frame) {
  const { time, spread_rate: rates } = result.curves;
  const [low, mean, high] = rates;
  if (Math.min(...low) === Math.max(...high)) return null;
  const title = `Likely spread of the head (${unit("spread")})`;
  const keys = low.some((rate, i) => rate < high[i]) ? [{ text: "all forecasts", colour: BAND, thickness: 10 }] : [];
  return timePlot(
    result,
    { ...frame, title, keys, height: 160, levels: ticks(Math.max(...high), 3) },
    ({ line, band }) => [band(time, low, high), line(time, mean, { colour: RED })],
  );
}

function intensity(result, frame) {
  const { time, intensity: values } = result.curves;
  if (!values || Math.min(...values) === Math.max(...values)) return null;
  const title = `Intensity of the head (${unit("intensity")})`;
  const levels = ticks(Math.max(...values), 3);
  return timePlot(result, { ...frame, title, height: 160, levels }, ({ line }) => line(time, values, { colour: RED }));
}

function frontier({ frontier: orders, order }, { width }) {
  if (!(orders?.length > 2 && orders[0].loss > 1 && orders.at(-1).cost > 0)) return null;
  const costs = ticks(orders.at(-1).cost, 4);
  const marks = costs.map((cost) => [cost, short(cost)]);
  const frame = { width, height: 160, span: costs.at(-1), marks, levels: ticks(orders[0].loss, 3) };
  const keys = [{ text: "the order", colour: GREEN, thickness: 8 }];
  return plot({ ...frame, keys, title: "Expected loss, by the cost of what is sent" }, ({ x, y }) => [
    orders.map(({ cost, loss }) => svg("circle", { cx: x(cost), cy: y(loss), r: 3, fill: BLUE })),
    svg("circle", { cx: x(order.cost), cy: y(order.loss), r: 6, fill: GREEN }),
  ]);
}

// Gives the charts that are always shown, and those that are folded away.
export function fireCharts(result, start, width) {
  if (!result.curves) return [[], []];
  const span = result.curves.time.at(-1);
  const frame = { width, height: 220, span, marks: clockMarks(start, span, width) };
  const drawn = (charts) => charts.map((chart) => chart(result, frame));
  return [drawn([chances, sizes]), drawn([intensity, spread, frontier])];
}
