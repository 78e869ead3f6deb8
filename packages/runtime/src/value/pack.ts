import { addExtension, Packr } from "msgpackr";
import { classNameOf, isPrimitive, kindOf, mapFields, mapItems, prototypeNamed, TYPED_ARRAYS } from "./storable.js";

/**
 * Stands in for a value that MessagePack would change: -0, text with a lone surrogate, an object with a
 * field that msgpackr gives meaning to, and every kind of object beyond plain ones and arrays.
 */
class Escape {
  constructor(readonly parts: readonly [tag: keyof typeof REVIVERS, ...unknown[]]) {}
}

const REVIVERS = {
  "-0": () => -0,
  text: (utf16: Buffer) => utf16.toString("utf16le"),
  fields: (entries: [string, unknown][]) => Object.fromEntries(entries),
  date: (time: number) => new Date(time),
  map: (entries: [unknown, unknown][]) => new Map(entries),
  set: (items: unknown[]) => new Set(items),
  typed: (bytes: Buffer, type: keyof typeof TYPED_ARRAYS) => new TYPED_ARRAYS[type](ownBuffer(bytes)),
  arrayBuffer: ownBuffer,
  instance: (fields: object, name: string) => Object.setPrototypeOf(fields, prototypeNamed(name)),
};

function ownBuffer(bytes: Buffer): ArrayBuffer {
  return new Uint8Array(bytes).buffer;
}

addExtension({
  Class: Escape,
  type: 77,
  write: (escaped: Escape) => escaped.parts,
  read: ([tag, ...parts]: Escape["parts"]) => (REVIVERS[tag] as (...parts: unknown[]) => unknown)(...parts),
});

// No structures are shared between messages, so each one describes itself.
const packr = new Packr({ useBigIntExtension: true, copyBuffers: true });

/** Bytes from which `unpackValue` gives back exactly this value. Throws an UnstorableError that names the field otherwise. */
export function packValue(value: unknown): Uint8Array {
  return packPrepared(prepare(value));
}

export function unpackValue(bytes: Uint8Array): unknown {
  return packr.unpack(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength));
}

/** Packs a structure of the runtime's own making, in which every user's value has been through `prepare`. */
export function packPrepared(prepared: unknown): Uint8Array {
  return packr.pack(prepared);
}

/** Checks a value, and returns a form of it that msgpackr keeps intact. */
export function prepare(value: unknown, depth = 0): unknown {
  if (typeof value === "number") return value === 0 && 1 / value < 0 ? new Escape(["-0"]) : value;
  if (typeof value === "string")
    return value.isWellFormed() ? value : new Escape(["text", Buffer.from(value, "utf16le")]);
  if (isPrimitive(value)) return value;
  switch (kindOf(value, depth)) {
    case "plain":
      return prepareFields(value as object, depth);
    case "array":
      return mapItems(value as unknown[], prepare, depth);
    case "date":
      return new Escape(["date", (value as Date).getTime()]);
    case "map":
      return new Escape(["map", mapItems([...(value as Map<unknown, unknown>)], prepare, depth)]);
    case "set":
      return new Escape(["set", mapItems([...(value as Set<unknown>)], prepare, depth)]);
    case "buffer":
      return value;
    case "typed": {
      const view = value as Uint8Array;
      return new Escape(["typed", Buffer.from(view.buffer, view.byteOffset, view.byteLength), view.constructor.name]);
    }
    case "arrayBuffer":
      return new Escape(["arrayBuffer", Buffer.from(value as ArrayBuffer)]);
    case "instance":
      return new Escape(["instance", prepareFields(value as object, depth), classNameOf(value as object)]);
  }
}

function prepareFields(value: object, depth: number): unknown {
  const fields = mapFields(value, prepare, depth);
  for (const name in fields) {
    if (
      name === "__proto__" ||
      name === "toJSON" ||
      name === "constructor" ||
      name === "hasOwnProperty" ||
      !name.isWellFormed()
    ) {
      return new Escape(["fields", Object.entries(fields).map(([name, field]) => [prepare(name), field])]);
    }
  }
  return fields;
}
