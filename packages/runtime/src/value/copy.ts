import { buildCode, matchCode, perShape, type Shape, shapeOf, unite } from "./shape.js";
import { isPrimitive, kindOf, mapFields, mapItems } from "./storable.js";

/** A deep copy that equals what packing and unpacking would give, and fails where packing would. */
export function copyValue<T>(value: T): T {
  return deepCopy(value, 0) as T;
}

function deepCopy(value: unknown, depth: number): unknown {
  if (isPrimitive(value)) return value;
  switch (kindOf(value, depth)) {
    case "plain":
      return mapFields(value as object, deepCopy, depth);
    case "array":
      return mapItems(value as unknown[], deepCopy, depth);
    case "date":
      return new Date((value as Date).getTime());
    case "map":
      return new Map(mapItems([...(value as Map<unknown, unknown>)], deepCopy, depth) as [unknown, unknown][]);
    case "set":
      return new Set(mapItems([...(value as Set<unknown>)], deepCopy, depth));
    case "buffer":
      return Buffer.from(value as Buffer);
    case "typed":
    case "arrayBuffer":
      return (value as Uint8Array | ArrayBuffer).slice(0);
    case "instance":
      return Object.setPrototypeOf(mapFields(value as object, deepCopy, depth), Object.getPrototypeOf(value));
  }
}

/** Returns undefined for a value of another shape. */
type ShapedCopy = (value: unknown) => unknown;

const shapedCopy = perShape((shape): ShapedCopy => {
  const { code, leaves } = matchCode(shape, "return");
  const copy = buildCode(shape, (leaf) => {
    const { kind, variable } = leaves[leaf];
    return kind === "number" ? variable : `(typeof ${variable} === "string" ? ${variable} : deepCopy(${variable}, 1))`;
  });
  // After a throw the general copy runs, and throws again with the field's whole path.
  return new Function("deepCopy", `return (value) => { ${code} try { return ${copy}; } catch {} }`)(deepCopy);
});

const MAX_RESHAPES = 8;

/** `copyValue`, made fast for one place in the code where most values have the same shape. */
export class Copier {
  private shape: Shape | undefined;
  private shaped: ShapedCopy = () => undefined;
  private reshapes = 0;

  copy<T>(value: T): T {
    if (isPrimitive(value)) return value;
    return (this.shaped(value) ?? this.copyOddOne(value)) as T;
  }

  copyAll<T>(values: readonly T[]): T[] {
    const copies = new Array<T>(values.length);
    for (let i = 0; i < values.length; i++) copies[i] = this.copy(values[i]);
    return copies;
  }

  private copyOddOne(value: unknown): unknown {
    const copy = deepCopy(value, 0);
    if (this.reshapes < MAX_RESHAPES) {
      this.reshapes++;
      const shape = this.shape ? unite(this.shape, shapeOf(value)) : shapeOf(value);
      if (shape !== "any") {
        this.shape = shape;
        this.shaped = shapedCopy(JSON.stringify(shape));
      }
    }
    return copy;
  }
}
