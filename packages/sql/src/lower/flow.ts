import { Stream } from "#operators/stream/stream";
import type { Key, Operator, OperatorContext } from "#runtime";
import {
  columnsIn,
  type Expression,
  isCheap,
  isOperation,
  NOTHING,
  rewrite,
  substitute,
} from "../expression/expression.js";
import { compile } from "../expression/program.js";
import { arrayOf, cellOf, RECORD, rowOf } from "../expression/record.js";
import { NULL } from "../type/type.js";

/**
 * A node's rows in a job: a stream of records of any shape, and for each column the expression that gets it
 * from a record. A projection therefore adds no step; a column is computed where it is read, or never. Rows
 * are built only where they must be: to cross a shuffle, to be kept in state, or to save computing a value twice.
 */
export interface Flow {
  readonly stream: Stream<unknown>;
  /** Has gaps where a column was left out. */
  readonly columns: readonly (Expression | undefined)[];
  /** Set if the records are rows built by `pack`, of this many cells. */
  readonly cells?: number;
}

export const distinct = (indexes: readonly number[]): number[] => [...new Set(indexes)].sort((a, b) => a - b);

/** An expression over the flow's columns, as one over its records. */
export function over(flow: Flow, expression: Expression): Expression {
  return substitute(expression, (index) => flow.columns[index]!);
}

/** An expression over one record, for where that record is found at `place`. */
export function relocate(expression: Expression, place: Expression): Expression {
  return rewrite(expression, (part) => (isOperation(part, "r0") ? place : undefined));
}

/** Columns that read the cells of `row`. */
export function cellsOf(
  row: Expression,
  types: readonly ({ readonly type: Expression["type"] } | undefined)[],
  needed: readonly number[],
): Expression[] {
  const columns: Expression[] = [];
  for (const index of needed) columns[index] = cellOf(row, index, types[index]!.type);
  return columns;
}

export function rowFrom(flow: Flow, needed: readonly number[]): Expression {
  return rowOf(new Map(needed.map((index) => [index, flow.columns[index]!])));
}

/** The flow as rows that hold these columns and nothing else. */
export function pack(flow: Flow, needed: readonly number[]): Flow {
  const isOwnCell = (index: number, value = flow.columns[index]!): boolean =>
    isOperation(value, `.c${index}`) && isOperation(value.args[0], "r0");
  if (flow.cells === needed.length && needed.every((index) => isOwnCell(index))) return flow;
  const stream = flow.stream.map(compile(rowFrom(flow, needed))).name("select");
  return { stream, columns: cellsOf(RECORD, flow.columns, needed), cells: needed.length };
}

/** The flow, packed first if reading these columns (a column may be listed twice) would repeat real work. */
export function readable(flow: Flow, reads: readonly number[]): Flow {
  const seen = new Set<Expression>();
  for (const index of reads) {
    const value = flow.columns[index]!;
    if (seen.has(value) && !isCheap(value)) return pack(flow, distinct(reads));
    seen.add(value);
  }
  return flow;
}

/** Turns each row into the value of an expression over its columns. */
export function mapRows<T>(flow: Flow, expression: Expression): Stream<T> {
  const source = readable(flow, columnsIn(expression));
  return source.stream.map(compile<T>(over(source, expression))).name("select");
}

/** One column is its own key, which is much faster than a tuple. */
export function keyFunction(flow: Flow, keys: readonly number[]): (record: unknown) => Key {
  const parts = keys.map((key) => flow.columns[key]!);
  return compile(parts.length > 1 ? arrayOf("key", NULL, parts) : (parts[0] ?? NOTHING));
}

/** Adds a stateless operator that the stream API lacks. */
export function through(
  stream: Stream<unknown>,
  kind: string,
  create: (context: OperatorContext) => Operator,
): Stream<unknown> {
  const { plan, outlets } = Stream.partsOf(stream);
  return new Stream(plan, [plan.addOperator({ kind, inputs: [outlets], needsTime: true, create }).outlet()]);
}

/**
 * Gives each caller a stream of the same records. The runtime would copy them for each reader; SQL never changes
 * or keeps the record of a table, so its readers can share them.
 */
export function shared(stream: Stream<unknown>): () => Stream<unknown> {
  const { plan, outlets } = Stream.partsOf(stream);
  const step = plan.addOperator({
    kind: "share",
    inputs: [outlets],
    create(context, { readOutputs }) {
      const outputs = [...readOutputs].map((index) => context.output(index));
      return {
        records({ values, times }) {
          for (const output of outputs)
            output.batch({ values: output === outputs.at(-1) ? values : values.slice(), times });
        },
      };
    },
  });
  let readers = 0;
  return () => new Stream(plan, [step.outlet(readers++)]);
}
