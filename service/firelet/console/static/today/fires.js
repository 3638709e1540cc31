// The fires of a scored layer: their order, and each as a report for the other screens.

import { desk } from "../board/store.js";
import { calibrationNamed, GENERAL, isOutside } from "../common/catalogue.js";
import { instant, inZone, offsetOf, timeAt } from "../common/clock.js";
import { HECTARES, shown, stored } from "../common/measures.js";
import { spoken } from "../common/terms.js";
import { area, percent } from "../common/words.js";
import { newIncident } from "../fire/incident.js";
import { newFire } from "../fire/state.js";
import { project } from "../map/base.js";
import { symbolFor } from "../map/symbols.js";
import { setup, usualStakes } from "../setup/region.js";

// The form's own fields for a calibration's covariates, by their meaning, and what they measure.
const FORM_FIELDS = {
  temperature: ["weather", "temperature", "temperature"],
  relative_humidity: ["weather", "relative_humidity"],
  wind_speed: ["weather", "wind_speed", "speed"],
  spread_rate: ["fire", "spread_rate", "spread"],
  containment: ["fire", "contained"],
  fuel_type: ["fire", "fuel_type"],
  fire_type: ["fire", "fire_type"],
  cause: ["fire", "cause"],
};

const NOT_BURNING = ["extinguished", "prescribed-burn", "not-a-wildfire", "superseded"];

export const searchable = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

// `layer` is a reply in the form `map`. Sizes become hectares.
export function readFires(layer) {
  const hectares = (size) => (size === null ? null : size * (HECTARES[layer.area] ?? 1));
  return layer.features.map(({ id, geometry, properties }, index) => {
    const name = properties.firelet_name ?? `Record ${index + 1}`;
    const ahead = properties.next_escape === null ? "past" : "growing";
    const group = properties.forecast_status === "ok" ? ahead : "none";
    return {
      id,
      name,
      group,
      text: searchable(`${name} ${id}`),
      size: hectares(properties.firelet_size),
      contained: properties.firelet_contained,
      next: hectares(properties.next_threshold),
      chance: properties.next_escape,
      doubles: properties.doubles,
      trend: properties.risk_trend,
      note: properties.forecast_note,
      report: properties.report,
      isHeld: properties.is_held,
      isBurning: !NOT_BURNING.includes(properties.forecast_status),
      place: geometry?.coordinates,
      symbol: group === "growing" ? symbolFor(properties.next_escape) : group,
      ...(geometry && project(...geometry.coordinates)),
    };
  });
}

// What can still happen comes first: the chance of the next size, and then that of doubling for fires past them all.
export function risk({ group, chance, doubles }) {
  if (group === "none") return null;
  return group === "growing" ? 1 + chance : (doubles ?? 0) - 1;
}

export function outlook(fire) {
  if (fire.group === "growing") return `${percent(fire.chance)} chance of ever reaching ${area(fire.next)}`;
  return fire.group === "past" ? `${percent(fire.doubles)} chance of doubling` : `no forecast. ${fire.note}`;
}

// A time in UTC is shown by the region's clock, and any other as the file has it.
const reportTime = (time) =>
  time.endsWith("Z") ? timeAt(instant(time), setup.region.zone) : inZone(time, offsetOf(time));

// The region's sizes at stake have losses, so they are used beside those that the layer was scored for.
function stakes(fire, layer) {
  const usual = usualStakes();
  const isNew = (size) => size > fire.size && !usual.thresholds.some((other) => Math.abs(other / size - 1) < 1e-3);
  const own = layer.thresholds.map((size) => size * (HECTARES[layer.area] ?? 1)).filter(isNew);
  const noLoss = usual.losses.some((loss) => loss !== null) ? 0 : null;
  const pairs = [
    ...usual.thresholds.map((size, i) => [size, usual.losses[i]]),
    ...own.slice(0, 8).map((size) => [size, noLoss]),
  ];
  pairs.sort(([one], [other]) => one - other);
  return { thresholds: pairs.map(([size]) => size), losses: pairs.map(([, loss]) => loss) };
}

// A fire that its record calls held joins the board as held, so that it draws no crew from one that is not.
export function forBoard(fire, layer) {
  const { incident, calibration } = asReport(fire, layer);
  if (fire.isHeld) incident.fire.contained = 100;
  const undated =
    !fire.report?.time && `No time of this size was read from ${layer.title}, so it is taken to be current.`;
  incident.remarks = [fire.group === "none" && spoken(fire.note), undated].filter(Boolean).join(" ");
  return { incident, calibration };
}

// The state of One fire.
export function asReport(fire, layer) {
  const calibration = fire.report && calibrationNamed(layer.calibration);
  const undated = fire.report?.time ? "" : " The layer has no time, so it is taken to be current.";
  const [longitude, latitude] = fire.place ?? [];
  const incident = newIncident(
    { size: fire.size, contained: fire.contained, latitude, longitude, covariates: fire.report?.covariates },
    { id: fire.name.slice(0, 180), ...stakes(fire, layer) },
  );
  if (fire.report?.time) incident.fire.time = reportTime(fire.report.time);
  const { covariates } = incident.fire;
  for (const { name, meaning } of calibration?.covariates ?? []) {
    if (!FORM_FIELDS[meaning] || (covariates[name] ?? "blank") === "blank") continue;
    const [part, own, quantity] = FORM_FIELDS[meaning];
    const value = stored(covariates[name], quantity, calibration.front?.measures ?? "metric");
    const isFigure = quantity && typeof value === "number"; // It may have been converted, and then has idle digits.
    incident[part][own] = isFigure ? stored(Number(shown(value, quantity).toPrecision(4)), quantity) : value;
    delete covariates[name];
  }
  // A national feed is scored by one region's calibration, which has nothing to say of a fire in another.
  const choices = [calibration?.format > 1 && calibration.name, setup.region.calibration];
  const fitting = choices.find((name) => name && !isOutside(name, incident.fire)) ?? GENERAL;
  const other =
    calibration?.format > 1 && fitting !== calibration.name
      ? ` It lies outside the region of ${calibration.name}, so ${fitting} is used here.`
      : "";
  const origin = `From Today's fires, which gave it ${outlook(fire)}${fire.group === "none" ? "" : `. ${fire.note}`}${undated}${other}`;
  return newFire(desk.shared.board, incident, { origin: spoken(origin), calibration: fitting, lookup: false });
}
