import { inspect } from "node:util";
import { moment } from "../figures.js";

export const EXAMPLES_KEPT = 3;
const MAX_TEXT_LENGTH = 300;

/** The first few late or bad records since the last reading. The others cost a comparison each. */
export class Examples {
  private texts: string[] = [];

  offer(describe: () => string): void {
    if (this.texts.length < EXAMPLES_KEPT) this.texts.push(clipped(describe()));
  }

  take(): string[] | undefined {
    return this.texts.length > 0 ? this.texts.splice(0) : undefined;
  }
}

export function clipped(text: string): string {
  return text.length > MAX_TEXT_LENGTH ? `${text.slice(0, MAX_TEXT_LENGTH).toWellFormed()}…` : text;
}

/** A short line for any value. It runs none of the value's own code. */
export function preview(value: unknown): string {
  const limits = { depth: 2, maxArrayLength: 8, maxStringLength: 80 };
  return clipped(inspect(value, { ...limits, breakLength: Number.POSITIVE_INFINITY, customInspect: false }));
}

export function describeLate(value: unknown, time: number, watermark: number): string {
  return `${moment(time)}, when the watermark was ${moment(watermark)}: ${preview(value)}`;
}
