// The API's names of fields, in the words of the forms. The server lists them.

export const terms = new Map();

// What a user wrote stands in quotes, and stays as it is.
export function spoken(text) {
  const phrases = [...terms].filter(([term]) => term.includes(" "));
  const reworded = (piece) =>
    phrases
      .reduce((whole, [term, words]) => whole.replaceAll(term, words), piece)
      .replace(/\w+(?:[.=]\w+)*/g, (word) => terms.get(word) ?? word);
  return text
    .split(/((?<!\w)'[^']*')/)
    .map((piece, index) => (index % 2 ? piece : reworded(piece)))
    .join("");
}

export function labelOf(name) {
  const words = terms.get(name) ?? name.replaceAll("_", " ").replace(/(?<=[a-z])(?=[A-Z])/g, " ");
  return words.charAt(0).toUpperCase() + words.slice(1);
}

// A text without its `remedy`, which is for programs.
export const forPeople = (text, remedy = "") => spoken(text.slice(0, text.length - remedy.length).trim());

// An error that stands away from its field, which it then names.
export function errorInWords({ pointer = "", detail, complaint = "" }) {
  const name = pointer.split("/").findLast((part) => Number.isNaN(Number(part)));
  return complaint && name ? `${labelOf(name)} ${complaint}` : detail;
}

// A name that the server takes for a board, a layer or a calibration.
export const asName = (text) =>
  text
    .normalize("NFD")
    .replace(/\p{M}/gu, "")
    .toLowerCase()
    .split(/[^a-z\d_.]+|^\.+/)
    .filter(Boolean)
    .join("-")
    .slice(0, 60);
