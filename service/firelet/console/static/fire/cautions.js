// Slips that only the form can see, in the shape of the API's advisories.

import { HOUR, instant } from "../common/clock.js";
import { counted, duration } from "../common/words.js";
import { hasWeather } from "./incident.js";

const FIELDS = { "no-fuel": "/fire/fuel_type", "no-weather": "/weather", "check-date": "/fire/time" };
const AVERAGE = "so the figures are an average over fires of this size.";

function onTime(fire) {
  if (!fire.time)
    return "The report has no time, so the answer is in hours from it, and the time to be held by is not used.";
  const days = (Date.now() - instant(fire.time)) / (24 * HOUR);
  const distance = `${counted(Math.round(Math.abs(days)), "day")} ${days > 0 ? "ago" : "ahead"}`;
  if (days > -1 && days < -1 / 24)
    return `The report's time is ${duration(-days * 24 * 60)} ahead of the clock. Check its date.`;
  return Math.abs(days) >= 1 && `The report's time is ${distance}. Every hour counts from it.`;
}

export function slips(incident, checksTime, isLookedUp = false) {
  const isGuess = !Number.isFinite(incident.fire.spread_rate) && !isLookedUp;
  const texts = {
    "no-fuel":
      isGuess &&
      !incident.fire.fuel_type &&
      hasWeather(incident) &&
      "No fuel is given, so the head's intensity is not known.",
    "no-weather": isGuess && !hasWeather(incident) && `No weather is given, ${AVERAGE}`,
    "check-date": checksTime && onTime(incident.fire),
  };
  return Object.entries(texts)
    .filter(([, text]) => text)
    .map(([code, text]) => ({ code, severity: "caution", text, field: FIELDS[code], fire: incident.id }));
}
