/**
 * What a run of values has in common: a number, an object with certain fields, a short array of a
 * certain length, or anything. Code generated for one shape handles its values without the look-ups
 * that general code needs, which is where channels and copies get their speed.
 */
export type Shape = "number" | "any" | Composite;

interface Composite {
  /** The field names in order, or null for an array. */
  readonly names: readonly string[] | null;
  readonly parts: readonly Shape[];
}

const MAX_FIELDS = 64;
const MAX_ITEMS = 8;
const MAX_LEVELS = 3;
const MAX_COMPILED = 256;

export function shapeOf(value: unknown, level = 0): Shape {
  if (typeof value === "number") return "number";
  if (typeof value !== "object" || value === null || level === MAX_LEVELS) return "any";
  const prototype = Object.getPrototypeOf(value);
  const names = prototype === Object.prototype ? Object.keys(value) : null;
  const fits = names
    ? names.length <= MAX_FIELDS && !names.includes("__proto__")
    : prototype === Array.prototype && (value as unknown[]).length <= MAX_ITEMS;
  if (!fits) return "any";
  const parts = names ? Object.values(value) : [...(value as unknown[])];
  return { names, parts: parts.map((part) => shapeOf(part, level + 1)) };
}

/** The narrowest shape that takes in both. */
export function unite(a: Shape, b: Shape): Shape {
  if (typeof a === "string" || typeof b === "string") return a === b ? a : "any";
  const alike = a.parts.length === b.parts.length && (a.names?.every((name, i) => name === b.names?.[i]) ?? true);
  if (!alike || (a.names === null) !== (b.names === null)) return "any";
  return { names: a.names, parts: a.parts.map((part, i) => unite(part, b.parts[i])) };
}

/** A number or an "any" inside a shape. Leaves are numbered depth first. */
export interface Leaf {
  readonly kind: "number" | "any";
  /** The variable that holds it, after `matchCode`. */
  readonly variable: string;
}

/**
 * Statements that take the variable `value` apart into leaves, and run `mismatch` if it has another shape.
 * Field names enter generated code only as JSON strings.
 */
export function matchCode(shape: Shape, mismatch: string): { code: string; leaves: Leaf[] } {
  const leaves: Leaf[] = [];
  const match = (shape: Shape, variable: string): string => {
    if (typeof shape === "string") {
      leaves.push({ kind: shape, variable });
      return shape === "number" ? `if (typeof ${variable} !== "number") ${mismatch};\n` : "";
    }
    const { names, parts } = shape;
    // The loads come before the prototype check so that V8, knowing the object's map by then, folds the check away.
    const loads = parts.map(
      (_, i) => `const ${variable}_${i} = ${variable}[${JSON.stringify(names ? names[i] : i)}];\n`,
    );
    const sameNames = names
      ? `{ let n = 0; for (const name in ${variable}) { switch (n++) { ${names.map((name, i) => `case ${i}: if (name === ${JSON.stringify(name)}) continue; break;`).join(" ")} } ${mismatch}; } if (n !== ${names.length}) ${mismatch}; }\n`
      : `if (${variable}.length !== ${parts.length}) ${mismatch};\n`;
    return [
      `if (typeof ${variable} !== "object" || ${variable} === null) ${mismatch};\n`,
      ...loads,
      `if (Object.getPrototypeOf(${variable}) !== ${names ? "Object" : "Array"}.prototype) ${mismatch};\n`,
      sameNames,
      ...parts.map((part, i) => match(part, `${variable}_${i}`)),
    ].join("");
  };
  return { code: match(shape, "value"), leaves };
}

/** An expression that builds a value of this shape, given an expression for each leaf. */
export function buildCode(shape: Shape, leafCode: (leaf: number) => string): string {
  let leaf = 0;
  const build = (shape: Shape): string => {
    if (typeof shape === "string") return leafCode(leaf++);
    const { names, parts } = shape;
    return names
      ? `{ ${parts.map((part, i) => `${JSON.stringify(names[i])}: ${build(part)}`).join(", ")} }`
      : `[${parts.map(build).join(", ")}]`;
  };
  return build(shape);
}

/** Remembers what was compiled for each shape, by the shape's JSON text. */
export function perShape<T>(compile: (shape: Shape, text: string) => T): (text: string) => T {
  const compiled = new Map<string, T>();
  return (text) => {
    let result = compiled.get(text);
    if (result === undefined) {
      if (compiled.size === MAX_COMPILED) compiled.clear();
      result = compile(JSON.parse(text), text);
      compiled.set(text, result);
    }
    return result;
  };
}
