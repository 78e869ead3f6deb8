// What the tables of Kafka and JetStream share.
import type { Format } from "#connectors/format/format";
import { type Expression, NOTHING } from "../expression/expression.js";
import { objectOf } from "../expression/record.js";
import { type SqlType, STRING } from "../type/type.js";

export const HEADERS: SqlType = { kind: "MAP", key: STRING, value: STRING };

/** A row on its way to a broker. */
export interface Outgoing {
  readonly value: string;
  readonly key: string | null;
  readonly timestamp: number | null;
  readonly headers: Map<string, string | null> | null;
}

export function outgoing(
  value: Expression,
  metadata: ReadonlyMap<string, Expression>,
  key: Expression = NOTHING,
): Expression {
  const optional = ["timestamp", "headers"];
  return objectOf(
    ["value", "key", ...optional],
    [value, key, ...optional.map((name) => metadata.get(name) ?? NOTHING)],
  );
}

/** Only for writing. */
export const OUTGOING_FORMAT = { name: "sql", encode: ({ value }) => Buffer.from(value) } satisfies Omit<
  Format<Outgoing>,
  "decode"
> as unknown as Format<Outgoing>;
