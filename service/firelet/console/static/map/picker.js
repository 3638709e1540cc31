// A field for a place, which can be typed or clicked on a map.

import { defaults } from "../common/catalogue.js";
import { offsetIn } from "../common/clock.js";
import { button, byId, html } from "../common/dom.js";
import { field } from "../common/fields.js";
import { hasPlace, placeText, readPlace, seemsMirrored } from "../common/place.js";
import { pointAt } from "./base.js";
import { FireMap } from "./map.js";

const UNREADABLE =
  "This is not a place. Give the latitude and then the longitude, as in 55.3, -114.8 or 55°18'N 114°48'W.";
export const MIRRORED =
  "is far from your time zone. Check the sign of its longitude, which is negative in the Americas.";
/** The user's time `zone`, and the `view` at which a map opens. */
export const home = { zone: "UTC", view: /** @type {any} */ (null) };
let latest = null;
let picking = null; // the map, and the input that it is open for

export const isMirrored = (place) => seemsMirrored(place, offsetIn(home.zone, Date.now()));

export const landmarks = () =>
  (defaults.sources.marks ?? []).map((mark) => ({
    ...pointAt(mark),
    name: mark.name,
    symbol: "value",
    isLabelled: true,
  }));

export function putPlace(input, { latitude, longitude }) {
  input.value = `${latitude.toFixed(4)}, ${longitude.toFixed(4)}`;
  input.dispatchEvent(new Event("input"));
}

function pick(input) {
  const click = (_, place) => {
    byId("place-dialog").close();
    putPlace(picking.input, place);
  };
  const map = picking?.map ?? new FireMap("place-map", "Map on which to click the place", { click });
  const near = readPlace(input.value) ?? latest;
  picking = { map, input };
  byId("place-dialog").showModal();
  map.show([...landmarks(), ...(near ? [{ ...pointAt(near), name: placeText(near), symbol: "none" }] : [])]);
  const around = ({ latitude, longitude }) => [latitude - 0.25, longitude - 0.25, latitude + 0.25, longitude + 0.25];
  map.fit(near ? around(near) : (defaults.sources.view ?? home.view));
}

// It writes `latitude` and `longitude` into `owner`.
export function placeField(label, pointer, owner, changed) {
  const input = html("input", { value: placeText(owner), placeholder: "latitude, longitude", autocomplete: "off" });
  const doubt = html("p", { class: "doubt" });
  const check = () => Object.assign(doubt, { textContent: isMirrored(owner) ? `This ${MIRRORED}` : "" });
  check();
  if (hasPlace(owner)) latest = { ...owner };
  input.addEventListener("input", () => {
    const place = readPlace(input.value);
    input.setCustomValidity(place || !input.value.trim() ? "" : UNREADABLE);
    Object.assign(owner, place ?? { latitude: null, longitude: null });
    latest = place ?? latest;
    check();
    changed();
  });
  const made = field(label, [`${pointer}/latitude`, `${pointer}/longitude`], input, doubt);
  input.before(button("Map", () => pick(input), { class: "small corner", "aria-label": "Choose on the map" }));
  return made;
}
