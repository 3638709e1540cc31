// A place as one line of text.

const NUMBER = String.raw`\d+(?:[.,]\d+)?`;
const ANGLE = String.raw`([NSEW]?)\s*([+-]?)(${NUMBER})\s*(?:°\s*(?:(${NUMBER})\s*'\s*(?:(${NUMBER})\s*"\s*)?)?)?`;
// The letter of a hemisphere stands before both numbers or after both.
const LETTERS_AFTER = new RegExp(String.raw`^${ANGLE}([NSEW]?)(?:\s*[,;/]\s*|(?<![\d.,])\s*|\s+)${ANGLE}([NSEW]?)$`);
const LETTERS_BEFORE = new RegExp(String.raw`^${ANGLE}()[\s,;/]*(?=[NSEW])${ANGLE}()$`);
// Degrees and minutes with spaces between them, as a dispatcher reads them out: 55 18.0 N 114 48.0 W.
const SPACED = new RegExp(String.raw`(?<![\d.,])(\d+) +(${NUMBER})(?: +(${NUMBER}))?(?= *(?:[NSEW,;/]|$))`, "g");

function angle([before, sign, degrees, minutes = "0", seconds = "0", after]) {
  const [whole, sixtieths, rest] = [degrees, minutes, seconds].map((part) => Number(part.replace(",", ".")));
  const letter = before || after;
  if (sixtieths >= 60 || rest >= 60 || (before && after) || (sign && /[NE]/.test(letter))) return { value: NaN };
  const value = (sign === "-" || /[SW]/.test(letter) ? -1 : 1) * (whole + sixtieths / 60 + rest / 3600);
  return { value: Number(value.toFixed(6)), isLatitude: letter ? /[NS]/.test(letter) : undefined };
}

// Gives null for a text that is not a latitude and a longitude.
export function readPlace(text) {
  let plain = text
    .trim()
    .toUpperCase()
    .replace(/[−–]/g, "-")
    .replace(/[′’]/g, "'")
    .replace(/[″”]|''/g, '"');
  plain = plain.replace(/[º˚]/g, "°").replace(/^\((.*)\)$/, "$1");
  if (/^\d+,\d+$/.test(plain)) return null; // One number with a decimal comma.
  if (/[NSEW]/.test(plain)) {
    plain = plain.replace(
      SPACED,
      (_, whole, minutes, seconds) => `${whole}°${minutes}'${seconds ? `${seconds}"` : ""}`,
    );
  }
  const match = plain.match(/^[NSEW]/.test(plain) ? LETTERS_BEFORE : LETTERS_AFTER);
  if (!match) return null;
  const angles = [angle(match.slice(1, 7)), angle(match.slice(7))];
  const [north, east] = angles[0].isLatitude === false || angles[1].isLatitude ? angles.toReversed() : angles;
  const isSound = north.isLatitude !== false && !east.isLatitude;
  if (!(isSound && Math.abs(north.value) <= 90 && Math.abs(east.value) <= 180)) return null;
  return { latitude: north.value, longitude: east.value };
}

export const hasPlace = (owner) => Number.isFinite(owner?.latitude) && Number.isFinite(owner.longitude);

// Whether a longitude is far from a zone of so many hours from UTC, and would be near it with the other sign.
export function seemsMirrored(place, offset) {
  const hoursApart = (longitude) => Math.abs(((((longitude / 15 - offset + 36) % 24) + 24) % 24) - 12);
  return hasPlace(place) && hoursApart(place.longitude) > 4.5 && hoursApart(-place.longitude) < 3;
}

export const placeText = (owner) =>
  [owner?.latitude, owner?.longitude]
    .filter(Number.isFinite)
    .map((degrees) => Number(degrees.toFixed(6)))
    .join(", ");
