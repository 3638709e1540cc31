// Where one fire may go: the map of chances, the values at risk, and how far the head gets if it runs.

import { post } from "../common/api.js";
import { byId, fill, hint, table } from "../common/dom.js";
import { unit } from "../common/measures.js";
import { hasPlace } from "../common/place.js";
import { COMPASS, counted, percent, rough, sized, soon, when } from "../common/words.js";
import { pointAt, project } from "../map/base.js";
import { legend } from "../map/symbols.js";

const MOST_LISTED = 8;
const LEAST_MAPPED = 0.005; // chance of a value that the map is fitted to
const RUN_HOURS = [1, 2, 4, 8];
// For the contours from the least chance up.
const SHADES = ["fffbe0", "fff3bd", "fee391", "fec44f", "fe9929", "ec7014", "cc4c02", "993404", "662506"];
const NO_BARRIERS =
  "Firelet knows no river, ridge or change of fuel between a fire and a value. A low chance or a late hour is no basis for not evacuating.";

/** @param {Answered} answered */
export function runTable({ state, result }) {
  const rows = (result.if_it_runs ?? [])
    .filter(({ time }) => RUN_HOURS.includes(time))
    .map(({ time, distance, size }) => [
      soon(state.incident.fire.time, time),
      `${rough(distance)} ${unit("distance")}`,
      sized(Number(size.toPrecision(2))),
    ]);
  return (
    rows.length > 0 &&
    table("If it runs from the report, and nothing stops it", ["By", "The head has gone", "Burned"], rows)
  );
}

/** @param {Answered} answered */
const valuesOf = ({ result }) => (result.order ?? result).values ?? [];

/** @param {Answered} answered */
export function valuesTable(answered) {
  const [values, start] = [valuesOf(answered), answered.state.incident.fire.time];
  const rows = values
    .slice(0, MOST_LISTED)
    .map(({ id, distance, bearing, probability, earliest }) => [
      id,
      `${rough(distance)} ${unit("distance")} ${COMPASS[Math.round(bearing / 45) % 8]}`,
      percent(probability),
      earliest === null ? "Later" : soon(start, earliest),
    ]);
  const more =
    values.length > MOST_LISTED && `The losses also count ${counted(values.length - MOST_LISTED, "lesser value")}. `;
  const titles = ["Value", "Where", "Chance of being reached", "A run straight at it arrives"];
  return rows.length > 0 && [table("Values at risk, the gravest first", titles, rows), hint(more, NO_BARRIERS)];
}

// The same question with the order sent, so that the map agrees with the figures beside it.
/** @param {Answered} answered */
function withOrder({ request: { available, review, resources, ...request }, result }) {
  const ordered = (available ?? [])
    .filter(({ id }) => Object.hasOwn(result.order?.resources ?? {}, id))
    .map(({ cost, ...own }) => ({ ...own, id: `${own.id} +`.slice(-180), count: result.order?.resources[own.id] }));
  return { ...request, resources: ordered.length ? [...(resources ?? []), ...ordered] : resources };
}

/** Gives the map's contours, the widest first, or null if they cannot be had. @param {Answered} answered */
export async function fetchContours(answered) {
  if (!hasPlace(answered.state.incident.fire) || answered.result.horizon === null) return [];
  try {
    const reply = await post("attack?f=geojson", JSON.stringify(withOrder(answered)), AbortSignal.timeout(10000));
    return (await reply.json()).features.filter(({ properties }) => properties.kind === "contour");
  } catch {
    return null;
  }
}

/** `contours` is undefined until they have come. @param {Answered} answered */
export function drawReach(map, answered, contours) {
  const [{ fire }, { horizon, order }] = [answered.state.incident, answered.result];
  byId("fire-reach").hidden = !hasPlace(fire) || horizon === null;
  if (byId("fire-reach").hidden) return;
  const areas = (contours ?? []).map(({ geometry, properties }, index) => ({
    ring: geometry.coordinates[0].map(([longitude, latitude]) => project(longitude, latitude)),
    colour: `#${SHADES[index]}d0`,
    text: `${rough(100 * properties.probability)}%`,
    path: "M-7-6h14v12h-14z",
  }));
  const values = valuesOf(answered)
    .filter(({ probability }, index) => probability >= LEAST_MAPPED || index < MOST_LISTED)
    .map((value) => ({
      ...pointAt(value),
      name: `${value.id} ${percent(value.probability)}`,
      symbol: "value",
      isLabelled: true,
    }));
  map.show([{ ...pointAt(fire), name: "The fire", symbol: "fire" }, ...values], [], areas);
  map.fit();
  const isOrdered = Object.keys(order?.resources ?? {}).length > 0;
  fill(
    "fire-reach-title",
    `The chance of being reached by ${when(fire.time, horizon ?? 0)}${isOrdered ? ", with the order" : ""}`,
  );
  fill(
    "fire-legend",
    legend("", ["fire", ...(values.length ? ["value"] : []), ...areas.toReversed()]),
    contours === null && hint("The contours could not be fetched, so the map shows only places."),
    contours?.length === 0 && hint("No ground beyond the fire has a chance large enough to draw."),
    !values.length && hint("The map knows no river, ridge or change of fuel."),
  );
}
