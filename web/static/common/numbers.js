// Numbers as the user's locale types them. An <input type="number"> would drop a decimal comma without a word.

const MOST_DECIMALS = 10;
const SPACES_IN_NUMBERS = /[\s'’]/g;
const PLAIN = /^[+-]?(\d+\.?\d*|\.\d+)$/;
const GROUPED = { ".": /^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$/, ",": /^[+-]?[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d*)?$/ };

/** Whether 1,200 and 1.200 are both numbers of this form, of which the locale decides which is the large one. */
export const EITHER_WAY = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;

/**
 * The number that was typed, or null if it is none. Either decimal mark is taken where only one reading makes sense.
 * @param {string} text
 * @returns {number | null}
 */
export function numberIn(text) {
  let digits = text.normalize("NFKC").replace(SPACES_IN_NUMBERS, "").replace("−", "-");
  const decimalMark = textOf(0.5).includes(",") ? "," : ".";
  for (const [mark, pattern] of Object.entries(GROUPED)) {
    if (pattern.test(digits) && !(mark === decimalMark && EITHER_WAY.test(digits))) {
      digits = digits.split(mark).join("");
      break;
    }
  }
  digits = digits.replace(",", ".");
  return PLAIN.test(digits) ? Number(digits) : null;
}

/**
 * The number as the user would type it.
 * @param {number} value
 * @returns {string}
 */
export function textOf(value) {
  const style = { useGrouping: false, maximumFractionDigits: MOST_DECIMALS, numberingSystem: "latn" };
  return value.toLocaleString(navigator.language, style);
}
