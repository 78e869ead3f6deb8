import type { Stream } from "#operators/stream/stream";
import type { Context } from "../bind/term.js";
import { imported } from "../expression/external.js";
import { property, RECORD } from "../expression/record.js";
import { project } from "../plan/build.js";
import type { Node, Scan } from "../plan/node.js";
import { bindColumns, timeColumn } from "../session/columns.js";
import { columnDefinition, parseWhole } from "../syntax/parse-script.js";
import { refuse } from "../syntax/place.js";

/** What JavaScript gets for a value of the SQL type with this name. */
export type ValueOfType<Type extends string> =
  Uppercase<Type> extends `${"ROW" | "ARRAY" | "MAP" | "AS "}${string}`
    ? unknown
    : Uppercase<Type> extends `${"STRING" | "VARCHAR" | "CHAR" | "DEC" | "NUMERIC"}${string}`
      ? string
      : Uppercase<Type> extends `BOOLEAN${string}`
        ? boolean
        : Uppercase<Type> extends `BIGINT${string}`
          ? number | bigint
          : string extends Type
            ? unknown
            : number;

/** How a stream's records become rows. */
export interface StreamSchema<Columns extends Readonly<Record<string, string>>> {
  /** For each column, the SQL type of the property of that name; or "AS" and an expression over the others. */
  readonly columns: Columns;
  /** The column that holds the records' event time. The stream's own watermarks apply. */
  readonly time?: keyof Columns & string;
}

export type RowOfSchema<Columns extends Readonly<Record<string, string>>> = {
  -readonly [Name in keyof Columns]: ValueOfType<Columns[Name]> | null;
};

/** The rows of a stream of objects. Properties are checked and converted only where a query reads them. */
export function streamRows(
  stream: Stream<unknown>,
  schema: { readonly columns: Readonly<Record<string, string>>; readonly time?: string },
  context: Context,
): Node {
  const definitions = Object.entries(schema.columns).map(([name, text]) => {
    const definition = parseWhole(
      `\`${name.replaceAll("`", "``")}\` ${text}`,
      "the stream's columns",
      columnDefinition,
    );
    return definition.kind === "metadata"
      ? refuse(definition.name.at, "a stream has no metadata; put the value in its records")
      : definition;
  });
  const columns = bindColumns(definitions, context);
  const fields = columns.stored.map(({ name, type }) => ({ name: name.text, type }));
  const values = fields.map(({ name, type }) =>
    imported(property(RECORD, name), type, "js", `the stream's field ${name}`),
  );
  const scan: Scan = { kind: "scan", label: "a stream", columns: fields, open: () => ({ stream, columns: values }) };
  const rows = project(scan, columns.values, columns.names);
  const time = schema.time === undefined ? -1 : timeColumn(columns, { text: schema.time });
  return {
    ...rows,
    columns: rows.columns.map((column, i) => (i === time ? { ...column, time: "event", lagMs: 0 } : column)),
  };
}
