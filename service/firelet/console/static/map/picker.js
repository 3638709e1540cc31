// A field for a place, which can be typed or clicked on a map.

import { button, byId, html } from "../common/dom.js";
import { field } from "../common/fields.js";
import { hasPlace, placeText, readPlace } from "../common/place.js";
import { project } from "./base.js";
import { FireMap } from "./map.js";

const UNREADABLE =
  "This is not a place. Give the latitude and then the longitude, as in 55.3, -114.8 or 55°18'N 114°48'W.";
let latest = null;
let picking = null; // the map, and the input that it is open for

function pick(input) {
  const click = (_, { latitude, longitude }) => {
    byId("place-dialog").close();
    picking.input.value = `${latitude.toFixed(3)}, ${longitude.toFixed(3)}`;
    picking.input.dispatchEvent(new Event("input"));
  };
  const map = picking?.map ?? new FireMap("place-map", "Map on which to click the place", { click });
  const near = readPlace(input.value) ?? latest;
  picking = { map, input };
  byId("place-dialog").showModal();
  map.show(near ? [{ ...project(near.longitude, near.latitude), name: placeText(near), symbol: "none" }] : []);
  map.fit();
}

// It writes `latitude` and `longitude` into `owner`.
export function placeField(label, pointer, owner, changed) {
  const input = html("input", { value: placeText(owner), placeholder: "latitude, longitude", autocomplete: "off" });
  if (hasPlace(owner)) latest = { ...owner };
  input.addEventListener("input", () => {
    const place = readPlace(input.value);
    input.setCustomValidity(place || !input.value.trim() ? "" : UNREADABLE);
    Object.assign(owner, place ?? { latitude: null, longitude: null });
    latest = place ?? latest;
    changed();
  });
  const made = field(label, [`${pointer}/latitude`, `${pointer}/longitude`], input);
  input.before(button("Map", () => pick(input), { class: "small corner", "aria-label": "Choose on the map" }));
  return made;
}
