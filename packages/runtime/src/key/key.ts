import { FatalError } from "../errors.js";

export type KeyPart = string | number | bigint | boolean | null;

/** What a stream can be keyed by. Keys of different types differ: 1, 1n, "1" and [1] are four keys. */
export type Key = KeyPart | readonly KeyPart[];

/** A key in a form that a Map compares by value. Stored in checkpoints. */
export type KeyId = KeyPart;

export function sameKey(a: Key, b: Key): boolean {
  return a === b || (typeof a === "object" && a !== null ? sameTuple(a, b) : Object.is(a, b));
}

function sameTuple(a: readonly KeyPart[], b: Key): boolean {
  if (typeof b !== "object" || b === null || a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i] && !Object.is(a[i], b[i])) return false;
  return true;
}

/** A key that is safe to keep, or to give away while state still holds it. */
export function copyKey(key: Key): Key {
  return typeof key === "object" && key !== null ? key.slice() : key;
}

/** Starts the id of a tuple. A string key that starts with it gets a second one. */
const ESCAPE = "\u0000";

/** Throws a FatalError if `key` is not a Key. */
export function keyId(key: Key): KeyId {
  if (typeof key === "number") return key;
  if (typeof key === "string") return key.charCodeAt(0) === 0 ? ESCAPE + key : key;
  if (typeof key === "bigint" || typeof key === "boolean" || key === null) return key;
  if (!Array.isArray(key)) throw unusableKey(key);
  let id = ESCAPE;
  for (let i = 0; i < key.length; i++) id += spell(key[i]);
  return id;
}

/** The key that `keyId` made this id from. */
export function keyOfId(id: KeyId): Key {
  if (typeof id !== "string" || id.charCodeAt(0) !== 0) return id;
  if (id.charCodeAt(1) === 0) return id.slice(1);
  const parts: KeyPart[] = [];
  for (let at = 1; at < id.length; ) {
    const tag = id[at];
    const colon = id.indexOf(":", at);
    const text = id.slice(at + 1, colon);
    at = colon + 1;
    if (tag === "s") {
      parts.push(id.slice(at, at + Number(text)));
      at += Number(text);
    } else if (tag === "n") parts.push(Number(text));
    else if (tag === "b") parts.push(BigInt(text));
    else parts.push(tag === "z" ? null : tag === "t");
  }
  return parts;
}

function spell(part: unknown): string {
  if (typeof part === "string") return `s${part.length}:${part}`;
  if (typeof part === "number") return `n${part}:`;
  if (typeof part === "bigint") return `b${part}:`;
  if (typeof part === "boolean") return part ? "t:" : "f:";
  if (part === null) return "z:";
  throw unusableKey(part, true);
}

export function unusableKey(key: unknown, inTuple = false): FatalError {
  const [what, hint] =
    key === undefined
      ? ["undefined", " Check the field's name, or use null for a missing value."]
      : key instanceof Date
        ? ["a Date", " Use date.getTime()."]
        : Array.isArray(key)
          ? ["an array", ""]
          : [typeof key === "object" ? "an object" : `a ${typeof key}`, ""];
  return new FatalError(
    `${inTuple ? "a part of the key" : "the key"} is ${what}; a key must be a string, number, bigint, boolean or null, or an array of these.${hint}`,
  );
}
