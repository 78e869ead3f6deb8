import type { Client } from "pg";
import { FatalError } from "#runtime";
import type { TableRequest } from "./options.js";
import { createMarkersSql, createTableSql, MARKERS, qualified } from "./statements.js";

/** A column as the catalogue describes it. */
export interface Column {
  readonly name: string;
  /** As DDL spells it: "character varying(20)". */
  readonly type: string;
  /** With no length or precision, since a cast to one would cut a value where an insert refuses it. */
  readonly bareType: string;
  /** The catalogue's name for the type, or for what a domain or an array is made of: "varchar". */
  readonly base: string;
  /** The packed length or precision of `base`, or -1. */
  readonly modifier: number;
  /** `pg_type.typcategory`: N for numbers, S for text, D for dates and times, A for arrays, and so on. */
  readonly category: string;
  /** The values of an enum; empty for other types. */
  readonly labels: readonly string[];
  /** As SQL names it, if it takes different texts as equal. */
  readonly collation: string | null;
  readonly notNull: boolean;
  readonly hasDefault: boolean;
  readonly generated: boolean;
}

export interface Table {
  readonly schema: string;
  readonly name: string;
  /** Those that the sink writes, in its order. */
  readonly columns: readonly Column[];
  readonly key: readonly string[];
}

/** `base` is found by unwrapping domains and arrays, however deeply they are nested. */
const COLUMNS_SQL = `
  SELECT a.attname AS name, format_type(a.atttypid, a.atttypmod) AS type, format_type(a.atttypid, -1) AS "bareType",
    base.typname AS base, base.modifier, t.typcategory AS category,
    array(SELECT enumlabel::text FROM pg_enum WHERE enumtypid = base.oid) AS labels,
    (SELECT format('%s.%I', collnamespace::regnamespace, collname) FROM pg_collation
      WHERE oid = a.attcollation AND NOT collisdeterministic) AS collation,
    a.attnotnull OR t.typnotnull AS "notNull",
    a.atthasdef OR a.attidentity <> '' OR t.typdefault IS NOT NULL AS "hasDefault",
    a.attgenerated <> '' OR a.attidentity = 'a' AS generated
  FROM pg_attribute a
  JOIN pg_type t ON t.oid = a.atttypid,
  LATERAL (
    WITH RECURSIVE layer (depth, oid, modifier) AS (
      SELECT 0, a.atttypid, a.atttypmod
      UNION ALL
      SELECT depth + 1, coalesce(nullif(typbasetype, 0), typelem), greatest(modifier, typtypmod)
      FROM layer JOIN pg_type USING (oid) WHERE typbasetype <> 0 OR (typcategory = 'A' AND typelem <> 0))
    SELECT oid, typname, modifier FROM layer JOIN pg_type USING (oid) ORDER BY depth DESC LIMIT 1) base
  WHERE a.attrelid = to_regclass($1) AND a.attnum > 0 AND NOT a.attisdropped
  ORDER BY a.attnum`;

/** Finds a deferrable constraint on just these columns. Postgres objects to one only when an upsert brings a row. */
const DEFERRABLE_KEY_SQL = `
  SELECT conname FROM pg_constraint,
    LATERAL (SELECT array_agg(attname::text) FROM pg_attribute WHERE attrelid = conrelid AND attnum = ANY (conkey)) key (names)
  WHERE conrelid = to_regclass($1) AND contype IN ('p', 'u') AND condeferrable AND names <@ $2 AND names @> $2`;

/** Categories whose values are written as text: enums, addresses, intervals, ranges, bits, uuid, json and the like. */
const TAKES_TEXT = "EITRVUG";
const SYNTAX_ERROR = "42601";

/** Finds the table, creates what is missing and may be created, and checks that the requested columns fit. */
export async function openTable(client: Client, request: TableRequest): Promise<Table> {
  const name = qualified(request.schema, request.table);
  const schema = await ensure(client, name, async () => {
    if (!request.create) throw new FatalError(`Postgres has no table ${name}; create it, or set \`create: true\``);
    for (const column of request.columns) await categoryOf(client, column.name, column.type!);
    return createTableSql(request);
  });
  const found = (await client.query<Column>(COLUMNS_SQL, [name])).rows;
  const columns: Column[] = [];
  for (const wanted of request.columns) {
    const column = found.find((column) => column.name === wanted.name);
    if (!column) {
      const names = found.map((column) => column.name).join(", ");
      throw new FatalError(`the Postgres table ${name} has no column "${wanted.name}"; its columns are ${names}`);
    }
    const where = `column "${column.name}" of the Postgres table ${name}`;
    if (column.generated) throw new FatalError(`${where} is generated; take it out of \`columns\``);
    const category = wanted.type === undefined ? column.category : await categoryOf(client, wanted.name, wanted.type);
    if (category !== column.category && !(category === "S" && TAKES_TEXT.includes(column.category))) {
      throw new FatalError(`${where} is ${column.type}, but the job writes ${wanted.type}; change one of them`);
    }
    columns.push(column);
  }
  const unfilled = found.find((column) => column.notNull && !column.hasDefault && !columns.includes(column));
  if (unfilled) {
    throw new FatalError(
      `column "${unfilled.name}" of the Postgres table ${name} is NOT NULL and has no default; add it to \`columns\``,
    );
  }
  const [deferrable] = (await client.query<{ conname: string }>(DEFERRABLE_KEY_SQL, [name, request.key])).rows;
  if (deferrable) {
    throw new FatalError(
      `Postgres cannot upsert into ${name}, since its constraint "${deferrable.conname}" is deferrable; make it NOT DEFERRABLE`,
    );
  }
  await ensure(client, qualified(schema, MARKERS), async () => createMarkersSql(schema));
  return { schema, name: request.table, columns, key: request.key };
}

/** Returns the schema of a table, having created the table if need be. A table that is there needs no right to create. */
async function ensure(client: Client, name: string, definition: () => Promise<string>): Promise<string> {
  const find = async (): Promise<string | undefined> => {
    const sql =
      "SELECT nspname FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE c.oid = to_regclass($1)";
    return (await client.query<{ nspname: string }>(sql, [name])).rows[0]?.nspname;
  };
  const existing = await find();
  if (existing !== undefined) return existing;
  try {
    await client.query(await definition());
  } catch (error) {
    // Subtasks start together, and even IF NOT EXISTS fails for the loser of that race.
    if ((await find()) === undefined) throw error;
  }
  return (await find())!;
}

/** Also proves that `type` is a type's name and nothing more, which makes it safe in DDL. */
async function categoryOf(client: Client, column: string, type: string): Promise<string> {
  const sql = "SELECT typcategory FROM pg_type WHERE oid = to_regtype($1)";
  try {
    const found = /^[\w .,()[\]]+$/.test(type) && (await client.query<{ typcategory: string }>(sql, [type])).rows[0];
    if (found) return found.typcategory;
  } catch (error) {
    if (Object(error).code !== SYNTAX_ERROR) throw error;
  }
  throw new FatalError(`column "${column}" is given the type ${JSON.stringify(type)}, which Postgres does not know`);
}
