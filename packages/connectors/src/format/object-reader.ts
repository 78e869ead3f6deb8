import { BadValue, show } from "./bad-value.js";
import { type Field, fieldsOf, placesOf, recordBuilder } from "./columns.js";
import { converter } from "./convert.js";
import type { ReadOptions } from "./read-options.js";
import { validated } from "./schema.js";

type Decoded = Record<string, unknown>;

/** Applies columns and schema to values that arrive with their own field names, as in JSON and msgpack. */
export function objectReader(options: ReadOptions): (value: unknown) => unknown {
  if (!options.columns) return validated((value) => value, options.schema);
  const fields = fieldsOf(options.columns);
  const build = recordBuilder<Decoded>(
    fields.map((field) => field.name),
    fields.map((field) => fieldReader(field, options)),
  );
  return validated((value) => {
    if (typeof value === "object" && value !== null && !Array.isArray(value)) return build(value as Decoded);
    throw new BadValue(`the record is ${show(value)}, not an object with fields`);
  }, options.schema);
}

const REMEMBERED_NAMES = 1000;

function fieldReader(field: Field, options: ReadOptions): (object: Decoded) => unknown {
  const convert = converter(field, options);
  const inherited = field.name in Object.prototype;
  // Matching a name is slow, and an input uses the same few again and again.
  const matches = new Map<string, boolean>();
  const matching = (name: string): boolean => {
    let match = matches.get(name);
    if (match === undefined) {
      match = placesOf(field, [name]).length > 0;
      if (matches.size < REMEMBERED_NAMES && name.length < 200) matches.set(name, match);
    }
    return match;
  };
  return (object) => {
    const exact = inherited && !Object.hasOwn(object, field.name) ? undefined : object[field.name];
    if (exact !== undefined) return convert(exact);
    const names = Object.keys(object).filter(matching);
    const places = names.length > 1 ? placesOf(field, names) : [0];
    if (places.length > 1) throw new BadValue(`field ${field.name} could be ${names.map(show).join(" or ")}`);
    return convert(names.length === 0 ? undefined : object[names[places[0]!]!]);
  };
}
