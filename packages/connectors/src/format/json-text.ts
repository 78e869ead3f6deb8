import { FatalError, messageOf } from "#runtime";
import { BadValue, MAX_NESTING, tooDeep } from "./bad-value.js";
import { fieldsOf } from "./columns.js";
import { type Shape, shapeOf } from "./json-shape.js";
import { objectReader } from "./object-reader.js";
import type { ReadOptions } from "./read-options.js";

const MAX_SHAPED_LENGTH = 8192;

/** What SQL, which has types of its own, may add to the options that users give. */
export interface JsonOptions extends ReadOptions {
  /** Takes the place of all other reading. */
  readonly readJson?: (text: string) => unknown;
  /** Without `columns`: the only fields that will be looked at. Others may be left out. */
  readonly only?: readonly string[];
}

/** Reads one JSON text as a record. */
export function jsonReader(options: JsonOptions): (text: string) => unknown {
  if (options.readJson) return options.readJson;
  const read = objectReader(options);
  const keepsDigits =
    options.columns && fieldsOf(options.columns).some(({ type }) => type === "bigint" || type === "string");
  let shape: Shape | undefined;
  let misses = 0;
  let missesToLearn = 2;
  return (text) => {
    const match = text.length <= MAX_SHAPED_LENGTH && shape?.pattern.exec(text);
    if (match) return shape!.record(match);
    if (text.length > 2 * MAX_NESTING && nestsTooDeep(text)) throw tooDeep();
    const value = parse(text);
    // Learning is slow, so an input of many shapes is studied ever more rarely.
    if (++misses === missesToLearn) {
      missesToLearn *= 4;
      shape = shapeOf(value, options) ?? shape;
    }
    return read(keepsDigits && hasRoundedInteger(value) ? withLongIntegersAsText(value, text) : value);
  };
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new BadValue(`it is not JSON: ${messageOf(error).replace(/\p{Cc}/gu, " ")}`);
  }
}

const rounded = (value: unknown): boolean => typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER;

function hasRoundedInteger(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object") return false;
  for (const name in value) if (rounded((value as Record<string, unknown>)[name])) return true;
  return false;
}

/** JSON.parse rounds a 64-bit id. This takes such fields again from the text, as their digits. */
function withLongIntegersAsText(value: Record<string, unknown>, text: string): unknown {
  const quoted = text.replace(/\\.|"|-?\d[\d.eE+-]*/g, quoteIntegers());
  const exact = parse(quoted) as Record<string, unknown>;
  return Object.fromEntries(Object.entries(value).map(([name, field]) => [name, rounded(field) ? exact[name] : field]));
}

function quoteIntegers(): (token: string) => string {
  let inString = false;
  return (token) => {
    if (token === '"') inString = !inString;
    return !inString && /^-?\d+$/.test(token) ? `"${token}"` : token;
  };
}

function nestsTooDeep(text: string): boolean {
  if (countUpToLimit(text, "{") + countUpToLimit(text, "[") <= MAX_NESTING) return false;
  let depth = 0;
  let inString = false;
  for (let at = 0; at < text.length && depth <= MAX_NESTING; at++) {
    const character = text[at];
    if (character === "\\") at++;
    else if (character === '"') inString = !inString;
    else if (inString) continue;
    else if (character === "{" || character === "[") depth++;
    else if (character === "}" || character === "]") depth--;
  }
  return depth > MAX_NESTING;
}

function countUpToLimit(text: string, character: string): number {
  let count = 0;
  for (let at = text.indexOf(character); at >= 0 && count <= MAX_NESTING; at = text.indexOf(character, at + 1)) count++;
  return count;
}

const MAX_WRITTEN_NESTING = 1000;

/** JSON.stringify, which also writes a bigint as its digits, a Map as an object, a Set as an array and bytes as base64. */
export function toJson(value: unknown): string {
  return write(value, 0) ?? "null";
}

function write(value: unknown, depth: number): string | undefined {
  if (typeof value === "bigint") return String(value);
  if (typeof value !== "object" || value === null || isPlain(value, 3)) return JSON.stringify(value);
  if (depth > MAX_WRITTEN_NESTING) throw new FatalError("a record that contains itself cannot be written as JSON");
  if (value instanceof Uint8Array) return `"${Buffer.from(value).toString("base64")}"`;
  if ("toJSON" in value && typeof value.toJSON === "function") return write(value.toJSON(), depth + 1);
  if (Array.isArray(value) || value instanceof Set) {
    return `[${Array.from(value, (item) => write(item, depth + 1) ?? "null").join()}]`;
  }
  const members = (value instanceof Map ? [...value] : Object.entries(value)).flatMap(([key, item]) => {
    const text = write(item, depth + 1);
    return text === undefined
      ? []
      : [`${JSON.stringify(typeof key === "string" ? key : write(key, depth + 1))}:${text}`];
  });
  return `{${members.join()}}`;
}

/** True if JSON.stringify is right for this value, looking no more than `levels` deep. */
function isPlain(value: object, levels: number): boolean {
  if (levels === 0 || (Object.getPrototypeOf(value) !== Object.prototype && !Array.isArray(value))) return false;
  for (const name in value) {
    const field = (value as Record<string, unknown>)[name];
    if (typeof field === "bigint") return false;
    if (typeof field === "object" && field !== null && !isPlain(field, levels - 1)) return false;
  }
  return true;
}
