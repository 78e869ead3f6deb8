import { UsageError } from "#runtime";

/**
 * Folds records of type T into an accumulator A, and that into a result R. The accumulator is saved in
 * checkpoints, so it must be plain data. Each function owns its arguments, and may change or return them.
 */
export interface Aggregate<T, A, R> {
  /** Names the accumulator's shape. Saved state is restored only into an aggregate of the same name. */
  readonly name?: string;
  readonly create: () => A;
  readonly add: (accumulator: A, value: T) => A;
  /** Joins two accumulators. Sessions need it; with it, other windows aggregate before the shuffle and share work as they slide. */
  readonly merge?: (first: A, second: A) => A;
  /** Set if the result depends on the order of the records. Overlapping windows then each keep their own accumulator. */
  readonly ordered?: boolean;
  readonly result: (accumulator: A) => R;
}

/** An aggregate as operators hold it, with its types forgotten. */
export interface Fold extends Aggregate<unknown, unknown, unknown> {
  readonly name: string;
  /** True if partial accumulators may stand in for records on the way to the window. */
  readonly combinable: boolean;
}

export function foldOf<T, A, R>(aggregate: Aggregate<T, A, R>): Fold {
  if ([aggregate?.create, aggregate?.add, aggregate?.result].some((part) => typeof part !== "function")) {
    throw new UsageError("aggregate needs sum(…), count() or the like, or an object with create, add and result");
  }
  const { name = "custom", ordered, create, add, merge, result } = aggregate as Aggregate<unknown, unknown, unknown>;
  return {
    name,
    ordered,
    combinable: merge !== undefined,
    create: create.bind(aggregate),
    add: add.bind(aggregate),
    merge: merge?.bind(aggregate),
    result: result.bind(aggregate),
  };
}

/** The function is not assumed to be associative: only sessions that grow together use it to merge. */
export function reducing<T>(reduce: (reduced: T, value: T) => T): Fold {
  type Box = { value: T } | null;
  const add = (box: Box, value: T): Box => {
    if (box === null) return { value };
    box.value = reduce(box.value, value);
    return box;
  };
  const fold = foldOf<T, Box, T>({
    name: "reduce",
    ordered: true,
    create: () => null,
    add,
    merge: (first, second) => (second === null ? first : add(first, second.value)),
    result: (box) => box!.value,
  });
  return { ...fold, combinable: false };
}

/** Keeps every record, for a function that sees the whole window. */
export function buffering(): Fold {
  const add = (values: unknown[], value: unknown): unknown[] => {
    values.push(value);
    return values;
  };
  const fold = foldOf<unknown, unknown[], unknown[]>({
    name: "records",
    ordered: true,
    create: () => [],
    add,
    merge: (first, second) => second.reduce(add, first),
    result: (values) => values,
  });
  return { ...fold, combinable: false };
}
