// The logical plan: what SQL text and the Table API both become, and what is lowered to the stream API.
import type { Job } from "#operators/job/job";
import type { Stream } from "#operators/stream/stream";
import type { Expression } from "../expression/expression.js";
import type { Aggregator } from "../function/aggregates.js";
import type { JoinType } from "../syntax/ast.js";
import type { Place } from "../syntax/place.js";
import type { Field } from "../type/type.js";
import type { Window } from "./window.js";

export interface Column extends Field {
  /** Set if windows and joins can go by this column. */
  readonly time?: "event" | "processing";
  /**
   * An event time is usually the very time that the runtime keeps for the row. If this is set it is not,
   * and may be this far behind the watermark.
   */
  readonly lagMs?: number;
  /** Set if the column describes the row's window. The runtime's time for the row is then the window's last millisecond. */
  readonly bound?: { readonly role: WindowRole; readonly window: Window };
}

export const WINDOW_ROLES = ["start", "end", "time"] as const;
export type WindowRole = (typeof WINDOW_ROLES)[number];

export type Node = Scan | Values | Project | Filter | Unnest | Union | Retime | Windowed | Aggregation | Rank | Join;

interface Relation {
  readonly columns: readonly Column[];
}

interface Unary extends Relation {
  readonly input: Node;
}

export interface Scan extends Relation {
  readonly kind: "scan";
  readonly label: string;
  /** Adds the source to a job. `needed` grows as queries are added, and is complete before a record is read. */
  open(
    job: Job,
    needed: ReadonlySet<number>,
    pin: (source: Stream<unknown>) => void,
  ): { stream: Stream<unknown>; columns: readonly Expression[] };
}

export interface Values extends Relation {
  readonly kind: "values";
  readonly rows: readonly (readonly Expression[])[];
}

export interface Project extends Unary {
  readonly kind: "project";
  readonly expressions: readonly Expression[];
}

export interface Filter extends Unary {
  readonly kind: "filter";
  readonly condition: Expression;
}

/** Repeats each row for every item of a collection. The item's columns come last. */
export interface Unnest extends Unary {
  readonly kind: "unnest";
  readonly collection: Expression;
  /** Whether a row with no items is kept. */
  readonly outer: boolean;
}

export interface Union extends Relation {
  readonly kind: "union";
  readonly inputs: readonly Node[];
}

/** Makes a column the time that the runtime keeps for each row. */
export interface Retime extends Unary {
  readonly kind: "retime";
  readonly time: number;
}

/** Repeats each row for every window that it is in. The window's start, end and time come last. */
export interface Windowed extends Unary {
  readonly kind: "window";
  readonly window: Window;
  readonly partition: readonly number[];
  readonly at?: Place;
}

export interface AggregateCall {
  readonly name: string;
  readonly aggregator: Aggregator;
  readonly argument: number;
  readonly filter?: number;
}

/** Its columns are the keys, the results of the calls, and the window's start, end and time. */
export interface Aggregation extends Unary {
  readonly kind: "aggregate";
  readonly keys: readonly number[];
  readonly calls: readonly AggregateCall[];
  readonly window?: Window;
  /** Set if each row already belongs to one window, whose start is in this column. */
  readonly windowStart?: number;
  readonly at?: Place;
}

export interface SortKey {
  readonly column: number;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

/** ROW_NUMBER, as a last column. */
export interface Rank extends Unary {
  readonly kind: "rank";
  readonly partition: readonly number[];
  readonly order: readonly SortKey[];
  /** Rows numbered higher are dropped. */
  readonly limit: number;
  /** Set if the rows of each window are numbered apart. */
  readonly window?: Window;
  readonly at?: Place;
}

export interface Join extends Relation {
  readonly kind: "join";
  readonly type: JoinType;
  readonly inputs: readonly [Node, Node];
  /** For each side, the columns that must equal the other's. */
  readonly keys: readonly [readonly number[], readonly number[]];
  /** What else must hold, of both sides' columns. */
  readonly condition: Expression;
  /** What lets rows be forgotten: a window that they share, or how far the right's time may be from the left's. */
  readonly within?: { readonly window: Window } | { readonly lowerMs: number; readonly upperMs: number };
  readonly at?: Place;
}

export function inputsOf(node: Node): readonly Node[] {
  return "inputs" in node ? node.inputs : "input" in node ? [node.input] : [];
}

/** Why the node would have to change rows after emitting them, and what to write instead. Undefined if it only appends. */
export function whyUpdating(node: Node): string | undefined {
  if (node.kind === "aggregate" && !node.window) {
    const what =
      node.calls.length === 0 ? "DISTINCT or GROUP BY" : node.keys.length === 0 ? "an aggregate" : "GROUP BY";
    return `${what} with no window is not supported, since its results would keep changing; select from TABLE(TUMBLE(…)) and group by window_start, window_end`;
  }
  if (node.kind === "join" && node.type !== "INNER" && !node.within) {
    return `a ${node.type} JOIN with no time bound is not supported, since a later match would change its results; in ON, bound one side's time by the other's with BETWEEN, or join equal windows`;
  }
  if (node.kind !== "rank" || node.window) return undefined;
  const [{ column, descending }] = node.order;
  const byTime = node.order.length === 1 && node.input.columns[column].time !== undefined;
  if (byTime && !descending && node.limit === 1) return undefined;
  const what =
    node.limit === Number.POSITIVE_INFINITY
      ? "ROW_NUMBER with no window and no limit"
      : byTime && node.limit === 1
        ? "keep-last deduplication"
        : "top-N with no window";
  return `${what} is not supported, since its results would keep changing; partition by window_start, window_end, or keep the first row of each key with ORDER BY a watermarked column ASC and a filter for row 1`;
}
