// A fire with its weather and its sizes at stake, in the API's own form and in metric measures.
// Beside the API's fields it may have `forecastName`, `remarks`, and `before`: the figures that its last report was given.

import { calibrationNamed } from "../common/catalogue.js";
import { hoursFrom, later, now } from "../common/clock.js";
import { fieldError } from "../common/fields.js";
import { stated } from "../common/words.js";
import { setup, usualStakes } from "../setup/region.js";

export { stated };

export const isTyped = (weather) => !Array.isArray(weather) && !("file" in weather);

export const hasWeather = ({ weather }) => !isTyped(weather) || Object.keys(stated(weather)).length > 0;

export const isPredicted = (covariate) => covariate.startsWith("predicted_");

/** Gives every part that a form writes into. @type {(entry: any) => any} */
export function asIncident({ fire, weather, thresholds, losses, values, monitor = null, metadata = {}, ...rest }) {
  const sizes = [thresholds ?? []].flat();
  const dated = ({ time, size }) => ({
    time: fire.time && typeof time === "number" ? later(fire.time, time) : time,
    size,
  });
  const { before = rest.before, remarks = rest.remarks, forecastName = rest.forecastName, ...others } = metadata ?? {};
  return {
    ...rest,
    ...stated({ before, remarks, forecastName, metadata: others }),
    reinforcement:
      fire.time && /^\d/.test(rest.reinforcement) ? hoursFrom(fire.time, rest.reinforcement) : rest.reinforcement,
    fire: {
      ...fire,
      size: typeof fire.size === "number" ? fire.size : null, // Null is a fire that nobody has sized up.
      monitor: monitor || fire.monitor || null,
      earlier: (fire.earlier ?? []).map(dated),
      moisture: { ...fire.moisture },
      covariates: { ...fire.covariates },
    },
    weather: weather ?? {},
    values: values ?? [],
    thresholds: sizes,
    losses: sizes.map((_, index) => [losses].flat()[index] ?? null),
  };
}

export const newIncident = (fire = {}, more = {}) =>
  asIncident({ id: "", ...usualStakes(), ...more, fire: { time: now(setup.region.zone), ...fire } });

// A value that came with a layer gives way to what the form says of the same thing.
function usedCovariates(incident, calibration) {
  const { fire, weather } = incident;
  if (typeof calibration === "object") return stated(fire.covariates);
  const typed = stated({ ...(isTyped(weather) && weather), ...fire, containment: fire.contained });
  /** @param {[string, unknown]} entry */
  const isUsed = ([name]) => {
    const covariate = calibrationNamed(calibration)?.covariates.find((known) => known.name === name);
    if (!covariate) return name.endsWith("_at") && Boolean(calibration);
    return isPredicted(name) ? !(fire.fuel_type && hasWeather(incident)) : !Object.hasOwn(typed, covariate.meaning);
  };
  return stated(Object.fromEntries(Object.entries(fire.covariates).filter(isUsed)));
}

export function checkForecast({ weather, forecastName }, at = "") {
  if (weather.file !== "") return;
  throw fieldError(
    `${at}/weather`,
    `${forecastName} was too large for the link. Choose it again, or type the weather.`,
  );
}

// A size at stake or a loss that is empty is sent as it is, so as to be refused.
export function toRequest(incident, calibration) {
  const { fire, weather, losses, values, forecastName, before, remarks, metadata, ...rest } = incident;
  const covariates = usedCovariates(incident, calibration);
  return stated({
    ...rest,
    fire: { ...stated({ ...fire, covariates, moisture: stated(fire.moisture) }), size: fire.size ?? "unknown" },
    values: values.map((value, index) => ({ ...stated(value), id: `${value.id}`.trim() || `Place ${index + 1}` })),
    weather: Array.isArray(weather) ? weather : stated(weather),
    losses: losses.some((loss) => loss !== null) ? losses : null,
  });
}

/** The fire as a board has it. @returns {Api["NamedFire"]} */
export function toEntry(incident, calibration) {
  const { before, remarks, forecastName } = incident;
  const metadata = stated({ ...incident.metadata, before, remarks, forecastName });
  return { ...toRequest(incident, calibration), ...stated({ metadata }) };
}
