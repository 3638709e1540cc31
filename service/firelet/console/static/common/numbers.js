// A number as it is typed. A browser's own field for numbers drops a decimal comma, and reads 2,5 as 25.

const PLAIN = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const GROUPED = { ",": /^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/, ".": /^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$/ };

// Gives NaN for what is no number. 1,250 is a thousand and more only in a language whose decimal mark is the point.
export function readNumber(typed, language = navigator.language) {
  const text = typed
    .normalize("NFKC")
    .trim()
    .replace("−", "-")
    .replace(/^[$€£]\s*|\s*%$/g, "")
    .replace(/(?<=\d) (?=\d{3}\b)/g, "");
  const hasDecimalComma = (1.5).toLocaleString(language).includes(",");
  const marks = text.replace(/[^.,]/g, "");
  const grouping = Object.keys(GROUPED).find((mark) => GROUPED[mark].test(text));
  const isGrouped = grouping && (marks.length > 1 || (grouping === "," && !hasDecimalComma));
  const plain = (isGrouped ? text.replaceAll(grouping, "") : text).replace(",", ".");
  return PLAIN.test(plain) ? Number(plain) : NaN;
}
