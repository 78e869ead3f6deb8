import { UsageError } from "#runtime";

interface ColumnValues {
  string: string;
  number: number;
  integer: number;
  bigint: bigint;
  boolean: boolean;
  /** Epoch milliseconds. */
  time: number;
  /** Whatever the input holds, such as nested JSON. */
  any: unknown;
}

export type ColumnType = keyof ColumnValues;

/** A type; with a question mark, the value may be empty and is then null. */
export type Column = ColumnType | `${ColumnType}?` | ColumnDetails;

export interface ColumnDetails {
  readonly type: ColumnType | `${ColumnType}?`;
  /** The value may be empty, and a CSV file may lack the column altogether. */
  readonly optional?: boolean;
  /** Other names that the input may use. */
  readonly aliases?: readonly string[];
}

/** The fields to read, by the names that records will have. The input's other fields are left out. */
export type Columns = Readonly<Record<string, Column>>;

type ValueOf<C> = C extends ColumnType
  ? ColumnValues[C]
  : C extends `${infer Type extends ColumnType}?`
    ? ColumnValues[Type] | null
    : C extends ColumnDetails
      ? ValueOf<C["type"]> | (C extends { optional: true } ? null : never)
      : never;

/** The records that these columns give. */
export type RecordOf<C extends Columns> = { -readonly [Name in keyof C]: ValueOf<C[Name]> };

/** A column with everything spelled out. */
export interface Field {
  readonly name: string;
  readonly type: ColumnType;
  readonly nullable: boolean;
  readonly optional: boolean;
  readonly aliases: readonly string[];
}

const TYPES: readonly ColumnType[] = ["string", "number", "integer", "bigint", "boolean", "time", "any"];

export function fieldsOf(columns: Columns): Field[] {
  const fields = Object.entries(columns).map(([name, column]): Field => {
    const details = typeof column === "string" ? { type: column } : column;
    const type = TYPES.find((type) => details?.type === type || details?.type === `${type}?`);
    if (!type) throw new UsageError(`the column ${name} needs one of these types: ${TYPES.join(", ")}`);
    const optional = details.optional ?? false;
    return { name, type, nullable: optional || details.type !== type, optional, aliases: details.aliases ?? [] };
  });
  if (fields.length === 0) throw new UsageError("columns is empty; name a column, or leave the option out");
  return fields;
}

/** What is left of a name without its case, spaces and punctuation: "Driver ID" and driver_id agree. */
function essence(name: string): string {
  return (
    name
      .normalize("NFKC")
      .toLowerCase()
      .replace(/[^\p{L}\p{N}]/gu, "") || name
  );
}

/** Where a field is among an input's names. Exact names win; more than one answer means the input is ambiguous. */
export function placesOf(field: Field, names: readonly string[]): number[] {
  for (const wanted of [field.name, ...field.aliases]) {
    for (const simplify of [String, essence]) {
      const simple = simplify(wanted);
      const places = names.flatMap((name, place) => (simplify(name) === simple ? [place] : []));
      if (places.length > 0) return places;
    }
  }
  return [];
}

/** Builds records of one shape from one reader for each field. */
export function recordBuilder<Input>(
  names: readonly string[],
  readers: readonly ((input: Input) => unknown)[],
): (input: Input) => Record<string, unknown> {
  // Generated code gives each shape an object literal and each field a call site of its own, which is several
  // times faster than a loop. Names enter it only as string literals, and __proto__ only as a computed key.
  const keys = names.map((name) => (name === "__proto__" ? '["__proto__"]' : JSON.stringify(name)));
  const literal = keys.map((key, i) => `${key}: read${i}(input)`).join();
  const bind = new Function(
    "readers",
    `const [${keys.map((_, i) => `read${i}`)}] = readers; return (input) => ({${literal}});`,
  );
  return bind(readers);
}
