// Whole numbers of any size, which is what BIGINT and DECIMAL are made of. Each operation stays in
// doubles while that is exact, and falls back on bigint. Adding 0 turns -0 into 0.

/** A number if it is a safe integer, and only otherwise a bigint. */
export type Exact = number | bigint;

const SAFE = Number.MAX_SAFE_INTEGER;

export function exact(value: bigint): Exact {
  return value >= -SAFE && value <= SAFE ? Number(value) : value;
}

const POWERS_OF_TEN = Array.from({ length: 128 }, (_, n) => exact(10n ** BigInt(n)));

function powerOfTen(exponent: number): Exact {
  return POWERS_OF_TEN[exponent] ?? 10n ** BigInt(exponent);
}

export function add(a: Exact, b: Exact): Exact {
  if (typeof a === "number" && typeof b === "number") {
    const sum = a + b;
    if (sum <= SAFE && sum >= -SAFE) return sum;
  }
  return exact(BigInt(a) + BigInt(b));
}

export function negate(a: Exact): Exact {
  return typeof a === "number" ? 0 - a : -a;
}

export function subtract(a: Exact, b: Exact): Exact {
  return add(a, negate(b));
}

export function multiply(a: Exact, b: Exact): Exact {
  if (typeof a === "number" && typeof b === "number") {
    const product = a * b;
    if (product <= SAFE && product >= -SAFE) return product + 0;
  }
  return exact(BigInt(a) * BigInt(b));
}

/** Has the sign of `a`. */
export function remainder(a: Exact, b: Exact): Exact {
  if (b === 0) throw new RangeError("division by zero; guard the divisor with NULLIF(divisor, 0)");
  // The quotient of safe integers never rounds up to a whole number, and % is slow beyond 32 bits.
  return typeof a === "number" && typeof b === "number" ? a - Math.trunc(a / b) * b + 0 : exact(BigInt(a) % BigInt(b));
}

/** "half-up" takes a tie away from zero, and "down" is towards zero. */
export type Rounding = "down" | "half-up" | "floor" | "ceiling";

export function divide(a: Exact, b: Exact, rounding: Rounding = "down"): Exact {
  const rest = remainder(a, b);
  const whole = typeof a === "number" && typeof b === "number" ? Math.trunc(a / b) + 0 : exact(BigInt(a) / BigInt(b));
  if (rest === 0 || rounding === "down") return whole;
  const sign = a < 0 === b < 0 ? 1 : -1;
  const away =
    rounding === "half-up" ? multiply(absolute(rest), 2) >= absolute(b) : sign > 0 === (rounding === "ceiling");
  return away ? add(whole, sign) : whole;
}

export function absolute(a: Exact): Exact {
  return a < 0 ? negate(a) : a;
}

/** Overflows as a two's-complement integer of this many bits does. */
export function wrap(value: Exact, bits: number): Exact {
  if (typeof value === "bigint") return exact(BigInt.asIntN(bits, value));
  return bits === 64 ? value : (value << (32 - bits)) >> (32 - bits);
}

/** Moves a decimal's digits from one scale to another. */
export function rescale(digits: Exact, from: number, to: number, rounding: Rounding = "half-up"): Exact {
  if (from === to) return digits;
  return from < to ? multiply(digits, powerOfTen(to - from)) : divide(digits, powerOfTen(from - to), rounding);
}

/** The digits if they fit in `precision`, else null: that is how a DECIMAL overflows in Flink. */
export function withinPrecision(digits: Exact, precision: number): Exact | null {
  if (precision > 15 && typeof digits === "number") return digits;
  return absolute(digits) < powerOfTen(precision) ? digits : null;
}

const DECIMAL_TEXT = /^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d{1,3}))?$/;

/** The digits of a number's text at this scale, or undefined if it is not a number. */
export function parseDecimal(text: string, scale: number, rounding: Rounding = "half-up"): Exact | undefined {
  const [, sign, whole, fraction = "", exponent = "0"] = DECIMAL_TEXT.exec(text) ?? [];
  if (!whole && !fraction) return undefined;
  const digits = sign + whole + fraction;
  const value = digits.length <= 15 ? Number(digits) + 0 : exact(BigInt(digits));
  return rescale(value, fraction.length - Number(exponent), scale, rounding);
}

export function formatDecimal(digits: Exact, scale: number): string {
  if (scale === 0) return String(digits);
  if (typeof digits === "number" && digits >= 0 && digits < 1e15 && scale < 10) {
    // Small integers turn into text much faster than large ones.
    const unit = POWERS_OF_TEN[scale] as number;
    const whole = Math.floor(digits / unit);
    return `${whole}.${String((digits - whole * unit) | 0).padStart(scale, "0")}`;
  }
  const text = String(absolute(digits)).padStart(scale + 1, "0");
  return `${digits < 0 ? "-" : ""}${text.slice(0, -scale)}.${text.slice(-scale)}`;
}

export function decimalToDouble(digits: Exact, scale: number): number {
  const divisor = powerOfTen(scale);
  return typeof digits === "number" && typeof divisor === "number" ? digits / divisor : Number(`${digits}e-${scale}`);
}
