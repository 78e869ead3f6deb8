// A table's columns: those it stores, those it computes, and its watermark.
import { Scope } from "../bind/scope.js";
import { bindTerm, type Context } from "../bind/term.js";
import { column, type Expression, hasTrait, isOperation } from "../expression/expression.js";
import type { ColumnDefinition, CreateTable, Name } from "../syntax/ast.js";
import { located, refuse } from "../syntax/place.js";
import { suggest } from "../syntax/suggest.js";
import { isTimestamp, typeName } from "../type/type.js";

export type StoredColumn = Exclude<ColumnDefinition, { kind: "computed" }>;

export interface Columns {
  readonly names: readonly string[];
  readonly stored: readonly StoredColumn[];
  /** Every column, in terms of the stored ones. */
  readonly values: readonly Expression[];
}

export function bindColumns(definitions: readonly ColumnDefinition[], context: Context): Columns {
  const names = definitions.map(({ name }) => name.text);
  const twice = definitions.find(({ name }, i) => names.indexOf(name.text) !== i)?.name;
  if (twice) refuse(twice.at, `there are two columns named ${twice.text}; rename one`);
  const stored = definitions.filter((definition) => definition.kind !== "computed");
  const scope = Scope.of(stored.map(({ name, type }) => ({ name: name.text, type })));
  const values = definitions.map((definition) =>
    definition.kind === "computed"
      ? bindTerm(definition.term, scope, context)
      : column(stored.indexOf(definition), definition.type),
  );
  return { names, stored, values };
}

export function columnNamed(names: readonly string[], { text, at }: Name): number {
  return names.includes(text)
    ? names.indexOf(text)
    : refuse(at, `unknown column ${text}; ${suggest(text, names, "columns")}`);
}

/** The position of a column that is to be the event time. */
export function timeColumn({ names, values }: Columns, name: Name): number {
  const index = columnNamed(names, name);
  const value = values[index];
  if (!isTimestamp(value.type)) {
    const convert = value.type.kind === "STRING" ? `TO_TIMESTAMP(${name.text})` : `TO_TIMESTAMP_LTZ(${name.text}, 3)`;
    refuse(
      name.at,
      `a watermark needs a TIMESTAMP or TIMESTAMP_LTZ, and ${name.text} is ${typeName(value.type)}; add a column such as ts AS ${convert}`,
    );
  }
  if (isOperation(value, "PROCTIME")) refuse(name.at, "processing time needs no watermark; remove it");
  if (hasTrait(value, "async")) refuse(name.at, "an event time cannot come from an async function");
  return index;
}

export function bindWatermark(
  columns: Columns,
  { column: name, term }: NonNullable<CreateTable["watermark"]>,
  context: Context,
): { index: number; delayMs: number } {
  const index = timeColumn(columns, name);
  const scope = Scope.of(columns.names.map((text, i) => ({ name: text, type: columns.values[i].type })));
  const watermark = located(term.at, () => bindTerm(term, scope, context));
  const [time, delay] = isOperation(watermark, "-") ? watermark.args : [watermark];
  const delayMs = !delay
    ? 0
    : delay.kind === "constant" && delay.type.kind === "INTERVAL"
      ? (delay.value as number)
      : -1;
  if (time.kind === "column" && time.index === index && delayMs >= 0) return { index, delayMs };
  return refuse(
    term.at,
    `a watermark must be its column less a fixed interval, as in ${name.text} - INTERVAL '5' SECOND`,
  );
}
