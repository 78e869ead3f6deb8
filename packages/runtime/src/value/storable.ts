import { FatalError, UsageError } from "../errors.js";

/** How deep a record or a piece of state may nest. It is also what stops a value that contains itself. */
const MAX_DEPTH = 200;

export const TYPED_ARRAYS = {
  Uint8Array,
  Uint8ClampedArray,
  Int8Array,
  Uint16Array,
  Int16Array,
  Uint32Array,
  Int32Array,
  Float32Array,
  Float64Array,
  BigInt64Array,
  BigUint64Array,
};

/** The kinds of object that survive a channel and a checkpoint. */
export type ObjectKind = "plain" | "array" | "date" | "map" | "set" | "buffer" | "typed" | "arrayBuffer" | "instance";

const kinds = new Map<object | null, ObjectKind>([
  [null, "plain"],
  [Date.prototype, "date"],
  [Map.prototype, "map"],
  [Set.prototype, "set"],
  [Buffer.prototype, "buffer"],
  [ArrayBuffer.prototype, "arrayBuffer"],
  ...Object.values(TYPED_ARRAYS).map((type): [object, ObjectKind] => [type.prototype, "typed"]),
]);
const classNames = new Map<object, string>();
const prototypes = new Map<string, object>();

/**
 * Lets instances of a class be records and state. Their own enumerable fields are kept and the
 * prototype is put back; the constructor is not run and #private fields are lost. `name` is stored in
 * checkpoints, so give one if the class may be renamed.
 */
export function registerClass(type: abstract new (...args: never[]) => object, name: string = type.name): void {
  if (!name) throw new UsageError('registerClass needs a name for an anonymous class: registerClass(type, "Name")');
  kinds.set(type.prototype, "instance");
  classNames.set(type.prototype, name);
  prototypes.set(name, type.prototype);
}

export function classNameOf(instance: object): string {
  return classNames.get(Object.getPrototypeOf(instance))!;
}

export function prototypeNamed(name: string): object {
  const prototype = prototypes.get(name);
  if (prototype) return prototype;
  throw new FatalError(`saved data holds a ${name}, but the job registers no such class; call registerClass(${name})`);
}

/** Throws an UnstorableError for anything that is neither a primitive nor of a known kind. */
export function kindOf(value: unknown, depth: number): ObjectKind {
  if (typeof value !== "object") throw new UnstorableError(`a ${typeof value}`, "Keep only data in records and state");
  if (depth > MAX_DEPTH) {
    throw new UnstorableError(`nested more than ${MAX_DEPTH} deep`, "Check that the value does not contain itself");
  }
  const prototype = Object.getPrototypeOf(value);
  if (prototype === Object.prototype) return "plain";
  if (prototype === Array.prototype) return "array";
  const kind = kinds.get(prototype);
  if (kind) return kind;
  if (value instanceof Promise) throw new UnstorableError("a Promise", "Use an asynchronous map for async functions");
  const name = prototype.constructor?.name || "an anonymous class";
  throw new UnstorableError(`an instance of ${name}`, `Use a plain object, or call registerClass(${name})`);
}

export function isPrimitive(value: unknown): boolean {
  return typeof value === "object" ? value === null : typeof value !== "function" && typeof value !== "symbol";
}

const PATH_STEPS_SHOWN = 8;

/** A value that cannot cross a channel or be saved. The message names the field. */
export class UnstorableError extends FatalError {
  private readonly path: (string | number)[] = [];

  constructor(
    private readonly what: string,
    private readonly fix: string,
  ) {
    super();
    this.describe();
  }

  /** Adds a step to the front of the path of an UnstorableError on its way up. Returns what it was given. */
  static within(step: string | number, thrown: unknown): unknown {
    if (thrown instanceof UnstorableError) {
      thrown.path.unshift(step);
      thrown.describe();
    }
    return thrown;
  }

  private describe(): void {
    const steps = this.path
      .slice(0, PATH_STEPS_SHOWN)
      .map((step) => (typeof step === "number" ? `[${step}]` : `.${step}`));
    const path = steps.join("").replace(/^\./, "") + (this.path.length > PATH_STEPS_SHOWN ? "…" : "");
    this.message = `${path ? `the field ${path}` : "the value"} is ${this.what}, which cannot be sent or saved. ${this.fix}.`;
  }
}

/** A new object with `convert` applied to each field. A field named __proto__ stays a field. */
export function mapFields(
  value: object,
  convert: (field: unknown, depth: number) => unknown,
  depth: number,
): Record<string, unknown> {
  const result: Record<string, unknown> = { ...value };
  let name = "";
  try {
    for (name in result) {
      const field = result[name];
      const converted = convert(field, depth + 1);
      if (converted !== field) result[name] = converted;
    }
  } catch (thrown) {
    throw UnstorableError.within(name, thrown);
  }
  return result;
}

/** A new array with `convert` applied to each item. */
export function mapItems(
  items: readonly unknown[],
  convert: (item: unknown, depth: number) => unknown,
  depth: number,
): unknown[] {
  const result: unknown[] = [];
  try {
    for (let i = 0; i < items.length; i++) result.push(convert(items[i], depth + 1));
  } catch (thrown) {
    throw UnstorableError.within(result.length, thrown);
  }
  return result;
}
