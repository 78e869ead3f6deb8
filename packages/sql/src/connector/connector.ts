// What a table's 'connector' option stands for.

import type { ReadSettings } from "#operators/job/job";
import type { Sink, Source } from "#runtime";
import type { Expression } from "../expression/expression.js";
import type { Field, SqlType } from "../type/type.js";
import type { Zone } from "../value/zone.js";
import type { Options } from "./options.js";

export interface TableShape {
  /** The columns that the data itself holds: neither computed nor metadata. */
  readonly fields: readonly Field[];
  readonly primaryKey: readonly string[];
  readonly zone: Zone;
}

/** How a source makes rows. Neither function may be called before the first record is read. */
export interface RowMaker {
  /** The fields that some query reads. */
  needed(): readonly Field[];
  /** Gives the function that makes a row of a record and its metadata, from how each field is got from the record. */
  compile(readField: (field: Field, position: number) => Expression): (record: unknown, metadata?: unknown) => unknown;
  readonly hasMetadata: boolean;
}

export interface Target {
  readonly sink: Sink<never>;
  /** What the sink is given for each row. */
  readonly record: Expression;
}

export interface Connector {
  /** Absent if the table cannot be read. */
  readonly source?: (rows: RowMaker) => Source<unknown>;
  readonly reading?: Pick<ReadSettings<unknown>, "rate" | "onBadRecord">;
  /** Absent if the table cannot be written. It is given a value for each field, and the metadata by key. */
  readonly target?: (values: readonly Expression[], metadata: ReadonlyMap<string, Expression>) => Target;
  readonly metadata?: Readonly<Record<string, Metadata>>;
  /** Set if a primary key would suggest that rows are replaced, when they are not. */
  readonly refusesKey?: boolean;
}

export interface Metadata {
  readonly type: SqlType;
  /** Takes the connector's description of a message. */
  readonly read: (message: never) => unknown;
  readonly writable?: boolean;
}

/** Reads all the options that it knows, whether the table will be read or written. */
export type ConnectorFactory = (options: Options, table: TableShape) => Connector;

/** A function that is made at its first call. */
export function lazily<A, B>(make: () => (first: A, second?: B) => unknown): (first: A, second?: B) => unknown {
  let made: ReturnType<typeof make> | undefined;
  return (first, second) => {
    made ??= make();
    return made(first, second);
  };
}
