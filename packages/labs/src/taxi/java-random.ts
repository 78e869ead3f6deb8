const HALF_MASK = 2 ** 24 - 1;
const MULTIPLIER_HIGH = 0x5de;
const MULTIPLIER_LOW = 0xece66d;

/**
 * The generator that Java's documentation specifies for java.util.Random. Its 48 bits are kept as two halves,
 * whose products fit in a double, so it needs no BigInt.
 */
export class JavaRandom {
  private high = 0;
  private low = 0;

  /** As `new Random(seed)`, for a seed that is not negative. */
  seed(seed: number): void {
    this.high = (Math.floor(seed * 2 ** -24) ^ MULTIPLIER_HIGH) & HALF_MASK;
    this.low = (seed ^ MULTIPLIER_LOW) & HALF_MASK;
  }

  /** For a bound that is not a power of two; Java treats those apart. */
  nextInt(bound: number): number {
    for (;;) {
      const bits = this.next(31);
      const value = bits % bound;
      if (bits - value + bound <= 2 ** 31) return value;
    }
  }

  /** Writes the results of two calls of `nextGaussian`, which makes them in pairs, at `at` and after it. */
  nextGaussians(into: number[], at: number): void {
    for (;;) {
      const x = 2 * this.nextDouble() - 1;
      const y = 2 * this.nextDouble() - 1;
      const square = x * x + y * y;
      if (square >= 1 || square === 0) continue;
      const scale = Math.sqrt((-2 * Math.log(square)) / square);
      into[at] = x * scale;
      into[at + 1] = y * scale;
      return;
    }
  }

  private nextDouble(): number {
    return (this.next(26) * 2 ** 27 + this.next(27)) * 2 ** -53;
  }

  /** For 24 to 31 bits. */
  private next(bits: number): number {
    const carry = ((this.low * MULTIPLIER_LOW + 11) * 2 ** -24) | 0;
    this.high = (Math.imul(this.high, MULTIPLIER_LOW) + Math.imul(this.low, MULTIPLIER_HIGH) + carry) & HALF_MASK;
    this.low = (Math.imul(this.low, MULTIPLIER_LOW) + 11) & HALF_MASK;
    return (this.high << (bits - 24)) | (this.low >>> (48 - bits));
  }
}
