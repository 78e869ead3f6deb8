import { BadValue, optionName, show } from "./bad-value.js";

export type DecimalMark = "." | ",";

/** What is known about the numbers of an input. "unknown" means that even 1.234 may be a thousand and more. */
export type Decimal = DecimalMark | "unknown" | undefined;

export const POWERS_OF_TEN = Array.from({ length: 16 }, (_, power) => Number(`1e${power}`));

const SIGNED = /^([+\-−]?)[$€£]?\s?([\d.,][\d.,'’\s]*?)(e[+-]?\d{1,3})?\s?[$€£]?$/i;
const EITHER_WAY = /^[1-9]\d{0,2}[.,]\d{3}$/;
const WITH_MARK = {
  ".": /^(?:\d*|[1-9]\d{0,2}(?:[,'’\s]\d{2,3})*[,'’\s]\d{3})(?:\.\d*)?$/,
  ",": /^(?:\d*|[1-9]\d{0,2}(?:[.'’\s]\d{3})+)(?:,\d*)?$/,
};
const LONGEST_NUMBER = 400;

/** The decimal mark that a text proves, if it is a number that can be read in only one way. */
export function decimalMarkOf(text: string): DecimalMark | undefined {
  const digits = text.length > LONGEST_NUMBER ? undefined : SIGNED.exec(text)?.[2];
  if (digits === undefined) return undefined;
  const point = WITH_MARK["."].test(digits);
  return point === WITH_MARK[","].test(digits) ? undefined : point ? "." : ",";
}

/** Rewrites a number as people write it ("1.234,5", "€ 12") in JavaScript's spelling. */
function plainSpelling(text: string, decimal: Decimal): string {
  const parts = text.length > LONGEST_NUMBER ? null : SIGNED.exec(text);
  if (!parts || !/\d/.test(parts[2]!)) throw new BadValue(`${show(text)} is not a number`);
  const [, sign, digits = "", exponent = ""] = parts;
  const known = decimal === "." || decimal === ",";
  if (!known && EITHER_WAY.test(digits) && (decimal === "unknown" || digits.includes(","))) {
    throw new BadValue(
      `${show(text)} may be a fraction or a number of thousands; set ${optionName("decimal")} to "." or ","`,
    );
  }
  const mark = known ? decimal : WITH_MARK["."].test(digits) ? "." : ",";
  if (!WITH_MARK[mark].test(digits)) {
    throw new BadValue(`${show(text)} is not a number${known ? ` with "${mark}" as its decimal mark` : ""}`);
  }
  const plain = digits.replace(mark === "." ? /[^\d.]/g : /[^\d,]/g, "").replace(",", ".");
  return `${sign === "" || sign === "+" ? "" : "-"}${plain}${exponent}`;
}

export function parseNumber(text: string, decimal: Decimal): number {
  const value = Number(plainSpelling(text, decimal));
  if (!Number.isFinite(value)) throw new BadValue(`${show(text)} is too large a number`);
  return value;
}

/** Like parseNumber, for ids and times, where every digit counts: a spreadsheet's 2.013E+09 is refused. */
export function parseExactNumber(text: string, decimal: Decimal): number {
  const parts = /(?:\.(\d*))?e\+?(\d+)$/i.exec(plainSpelling(text, decimal));
  if (parts && (parts[1] ?? "").length < Number(parts[2])) {
    throw new BadValue(
      `${show(text)} may have lost digits to scientific notation; save the column with all its digits`,
    );
  }
  return parseNumber(text, decimal);
}

export function parseBigInt(text: string, decimal: Decimal): bigint {
  const whole = /^(-?\d+)(?:\.0*)?$/.exec(plainSpelling(text, decimal));
  if (!whole) throw new BadValue(`${show(text)} is not a whole number`);
  return BigInt(whole[1]!);
}
