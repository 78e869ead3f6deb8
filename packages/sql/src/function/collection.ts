import { applying, type Expression } from "../expression/expression.js";
import { arrayOf } from "../expression/record.js";
import { Mistake } from "../syntax/place.js";
import { BOOLEAN, INT, isComposite, type SqlType, STRING, typeName } from "../type/type.js";
import { cast } from "./cast.js";
import { argumentsOf, type Definitions, type Invocation, unified } from "./definition.js";

type Items = unknown[];
type Entries = Map<unknown, unknown>;

function firstAs<Kind extends "ARRAY" | "MAP">(
  { name, args }: Invocation,
  ...kinds: Kind[]
): Extract<SqlType, { kind: Kind }> {
  const { type } = args[0];
  if (kinds.includes(type.kind as Kind)) return type as Extract<SqlType, { kind: Kind }>;
  throw new Mistake(`${name === "ITEM" ? "[…]" : name} needs ${kinds.join(" or ")}, and is given ${typeName(type)}`);
}

function mapPart(call: Invocation, part: "key" | "value"): Expression {
  const args = argumentsOf(call, "any");
  return applying(call.name, { kind: "ARRAY", element: firstAs(call, "MAP")[part] }, args, (map: Entries) => [
    ...map[`${part}s`](),
  ]);
}

export const COLLECTIONS: Definitions = {
  ROW(call) {
    const args = argumentsOf(call, "any", "any*");
    return arrayOf("ROW", { kind: "ROW", fields: args.map(({ type }, i) => ({ name: `EXPR$${i}`, type })) }, args);
  },
  ARRAY(call) {
    const items = unified(call, argumentsOf(call, "any", "any*"));
    return arrayOf("ARRAY", { kind: "ARRAY", element: items[0].type }, items);
  },
  MAP(call) {
    const args = argumentsOf(call, "any", "any", "any*");
    if (args.length % 2 === 1) throw new Mistake("MAP takes a value after each key");
    const [keys, values] = [0, 1].map((side) =>
      unified(
        call,
        args.filter((_, i) => i % 2 === side),
      ),
    );
    if (isComposite(keys[0].type)) throw new Mistake("the keys of a MAP must be text, numbers or times");
    const build = (...all: Items): Entries => new Map(keys.map((_, i) => [all[i], all[keys.length + i]]));
    return applying("MAP", { kind: "MAP", key: keys[0].type, value: values[0].type }, [...keys, ...values], build, {
      seesNull: true,
    });
  },
  ITEM(call) {
    const [collection, key] = argumentsOf(call, "any", "any");
    const type = firstAs(call, "ARRAY", "MAP");
    if (type.kind === "MAP")
      return applying(
        "ITEM",
        type.value,
        [collection, cast(key, type.key, call.zone)],
        (map: Entries, k: unknown) => map.get(k) ?? null,
      );
    if (key.kind === "constant" && key.value === 0) throw new Mistake("the first item of an array is [1]");
    return applying(
      "ITEM",
      type.element,
      argumentsOf(call, "any", "int"),
      (items: Items, n: number) => items[n - 1] ?? null,
    );
  },
  CARDINALITY(call) {
    const args = argumentsOf(call, "any");
    return applying(
      call.name,
      INT,
      args,
      firstAs(call, "ARRAY", "MAP").kind === "MAP" ? (map: Entries) => map.size : (items: Items) => items.length,
    );
  },
  ARRAY_CONTAINS(call) {
    const [array, item] = argumentsOf(call, "any", "any");
    const { element } = firstAs(call, "ARRAY");
    if (isComposite(element)) throw new Mistake(`values of ${typeName(element)} cannot be compared`);
    const [, wanted] = unified(call, [{ ...item, type: element }, item]);
    const args = [cast(array, { kind: "ARRAY", element: wanted.type }, call.zone), wanted];
    return applying(call.name, BOOLEAN, args, (items: Items | null, value: unknown) => items?.includes(value) ?? null, {
      seesNull: true,
    });
  },
  ARRAY_JOIN(call) {
    const [array, ...rest] = argumentsOf(call, "any", "text", "text?");
    const texts = cast(array, { ...firstAs(call, "ARRAY"), element: STRING }, call.zone);
    return applying(call.name, STRING, [texts, ...rest], (items: Items, separator: string, forNull?: string) =>
      items.flatMap((item) => item ?? forNull ?? []).join(separator),
    );
  },
  MAP_KEYS: (call) => mapPart(call, "key"),
  MAP_VALUES: (call) => mapPart(call, "value"),
};
