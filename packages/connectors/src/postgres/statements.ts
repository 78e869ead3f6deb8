import type { TableRequest } from "./options.js";
import type { Column, Table } from "./table.js";

/** The table of markers, in the schema of the table that is written. */
export const MARKERS = "millrace_commits_v1";

function quoted(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function qualified(schema: string | undefined, name: string): string {
  return schema === undefined ? quoted(name) : `${quoted(schema)}.${quoted(name)}`;
}

export function createTableSql({ schema, table, columns, key }: TableRequest): string {
  const parts = columns.map((column) => `${quoted(column.name)} ${column.type}`);
  if (key.length > 0) parts.push(`PRIMARY KEY (${key.map(quoted).join(", ")})`);
  return `CREATE TABLE ${qualified(schema, table)} (${parts.join(", ")})`;
}

export function createMarkersSql(schema: string): string {
  return `CREATE TABLE ${qualified(schema, MARKERS)} (
    run text, sink text, writer integer, checkpoint bigint NOT NULL, committed_at timestamptz NOT NULL,
    PRIMARY KEY (run, sink, writer))`;
}

/**
 * A whole commit: it moves the marker forward and, only if that worked, writes the rows. Being one statement,
 * it is atomic, and a committer that freezes leaves no transaction open for others to wait on. Its parameters
 * are the run, sink, writer and checkpoint, and then an array of values for each column.
 */
export function commitSql(target: Table): string {
  const names = target.columns.map((column) => quoted(column.name));
  const fields = target.columns.map((_, index) => `"${index}"`);
  const lists = target.columns.map(
    (column, index) => `unnest($${5 + index}::${carrierOf(column)}[]) AS ${fields[index]}`,
  );
  const values = target.columns.map((column, index) => valueIn(column, fields[index]));
  // Keys are compared as the table will compare them: rounded, and perhaps in any case.
  const keyFields = target.key
    .map((name) => {
      const index = names.indexOf(quoted(name));
      const { type, collation } = target.columns[index];
      return `${values[index]}::${type}${collation ? ` COLLATE ${collation}` : ""}`;
    })
    .join(", ");
  const keyed = target.key.length > 0;
  // An upsert may touch a row only once, so the last of each key is chosen first.
  const upsert = `ORDER BY ${keyFields}, place DESC ON CONFLICT (${target.key.map(quoted).join(", ")})
    DO UPDATE SET ${names.map((name) => `${name} = excluded.${name}`).join(", ")}`;
  return `
    WITH millrace_marker AS (
      INSERT INTO ${qualified(target.schema, MARKERS)} AS marker VALUES ($1, $2, $3, $4, now())
      ON CONFLICT (run, sink, writer) DO UPDATE SET checkpoint = excluded.checkpoint, committed_at = now()
      WHERE marker.checkpoint < excluded.checkpoint
      RETURNING ${DURABLE}${keyed ? `, ${ROOMY}` : ""})
    INSERT INTO ${qualified(target.schema, target.name)} (${names.join(", ")})
    SELECT ${keyed ? `DISTINCT ON (${keyFields})` : ""} ${values.join(", ")}
    FROM (SELECT ${lists.join(", ")}, generate_series(1, cardinality($5)) AS place) AS given
    WHERE EXISTS (SELECT FROM millrace_marker)
    ${keyed ? upsert : ""}`;
}

/** The type in which a column's values arrive. There are no arrays of arrays, and those of boxes have another delimiter. */
function carrierOf({ category, base, bareType }: Column): string {
  return category === "A" || base === "box" || base === "interval" ? "text" : bareType;
}

function valueIn({ base, type, bareType }: Column, field: string): string {
  if (base !== "interval") return `${field}::${bareType}`;
  // "3" is three days to an `interval day`. A cast would read it as seconds, and then cut those off.
  return `(SELECT v FROM json_to_record(json_build_object('v', ${field})) AS (v ${type}))`;
}

/** A commit is forgotten once it is acknowledged, so it must be on disk by then whatever the server's default. */
const DURABLE =
  "CASE current_setting('synchronous_commit') WHEN 'off' THEN set_config('synchronous_commit', 'local', true) END";

/** An upsert's rows are sorted within work_mem. At its default of 4 MB a full commit spills to disk. */
const ROOMY =
  "CASE WHEN pg_size_bytes(current_setting('work_mem')) < pg_size_bytes('64MB') THEN set_config('work_mem', '64MB', true) END";
