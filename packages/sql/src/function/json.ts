import { applying, type Expression, isOperation } from "../expression/expression.js";
import { Mistake } from "../syntax/place.js";
import { BOOLEAN, STRING } from "../type/type.js";
import { importer } from "../value/external.js";
import { jsonWriter, parseJsonExactly } from "../value/json.js";
import { argumentsOf, type Definitions, type Invocation, literalOf, plain } from "./definition.js";

const INVALID = Symbol("invalid");

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return INVALID;
  }
}

const isNested = (value: unknown): value is Record<string, unknown> => typeof value === "object" && value !== null;

interface Path {
  /** Whether a value that is missing is an error, rather than just empty. */
  readonly strict: boolean;
  find(root: unknown): unknown;
}

function pathOf(call: Invocation, arg: Expression): Path {
  const text = literalOf<string>(call, arg, "the path");
  const [, mode, rest] = /^\s*(?:(lax|strict)\s+)?\$(.*)$/is.exec(text) ?? [];
  const matches = [...(rest ?? "").matchAll(/\.([^.[\s]+)|\.?\[(?:(\d+|\*)|'([^']*)'|"([^"]*)")\]/gy)];
  if (rest === undefined || matches.map(([step]) => step).join("") !== rest) {
    throw new Mistake(`the JSON path ${text} is not supported; write steps such as $.name, $['a name'], $[0] and $[*]`);
  }
  const steps = matches.map((match) => ({
    key: match.slice(1).find((key) => key !== undefined)!,
    all: (match[1] ?? match[2]) === "*",
  }));
  const many = steps.some(({ all }) => all);
  return {
    strict: mode?.toLowerCase() !== "lax",
    find(root) {
      if (root === INVALID) return undefined;
      let found = [root];
      for (const { key, all } of steps) {
        found = found
          .filter(isNested)
          .flatMap((node) =>
            all ? Object.values(node) : Object.prototype.propertyIsEnumerable.call(node, key) ? [node[key]] : [],
          );
      }
      return many ? found : found[0];
    },
  };
}

/** The text of a nested JSON_OBJECT or JSON_ARRAY goes in as it is. */
function writerOf(value: Expression): (value: unknown) => string {
  return isOperation(value, "JSON_OBJECT", "JSON_ARRAY") ? String : jsonWriter(value.type, { separator: "T" });
}

export const JSON_FUNCTIONS: Definitions = {
  "IS JSON"(call) {
    const fits = (text: string | null, kind: string): boolean => {
      const value = text === null ? INVALID : parse(text);
      return (
        value !== INVALID &&
        (kind === "VALUE" || kind === (Array.isArray(value) ? "ARRAY" : isNested(value) ? "OBJECT" : "SCALAR"))
      );
    };
    return applying(call.name, BOOLEAN, argumentsOf(call, "text", "text"), fits, { seesNull: true });
  },
  JSON_EXISTS(call) {
    const args = argumentsOf(call, "text", "text");
    const path = pathOf(call, args[1]);
    return applying(call.name, BOOLEAN, args, (text: string) => (path.find(parse(text)) ?? INVALID) !== INVALID);
  },
  JSON_VALUE(call) {
    if (call.args.length !== 5)
      throw new Mistake("JSON_VALUE takes JSON text and a path, as in JSON_VALUE(body, '$.name')");
    const args = argumentsOf(call, "text", "text", "any", "any", "text");
    const path = pathOf(call, args[1]);
    const convert = importer(args[2].type, "js");
    const value = (text: string | null, _: string, onEmpty: unknown, onError: unknown, raising: string): unknown => {
      if (text === null) return null;
      const found = path.find(parse(text));
      let event = path.strict ? "ERROR" : "EMPTY";
      if (found !== undefined && found !== null && !isNested(found)) {
        try {
          return convert(
            typeof found === "number" && !Number.isSafeInteger(found) ? path.find(parseJsonExactly(text)) : found,
          );
        } catch {
          event = "ERROR";
        }
      }
      if (raising.includes(event)) throw new Error("JSON_VALUE found no value that fits at its path");
      return event === "ERROR" ? onError : onEmpty;
    };
    return applying(call.name, args[2].type, args, value, { seesNull: true });
  },
  JSON_QUERY(call) {
    const args = argumentsOf(call, "text", "text", "text");
    const path = pathOf(call, args[1]);
    return applying(call.name, STRING, args, (text: string, _: string, wrapper: string) => {
      const found = path.find(parse(text)) ?? INVALID;
      if (found === INVALID) return null;
      const wrapped =
        wrapper === "UNCONDITIONAL" || (wrapper === "CONDITIONAL" && !Array.isArray(found)) ? [found] : found;
      return isNested(wrapped) ? JSON.stringify(wrapped) : null;
    });
  },
  JSON_STRING: (call) => applying(call.name, STRING, call.args, writerOf(argumentsOf(call, "any")[0])),
  JSON_QUOTE: plain(["text"], STRING, (text: string) => JSON.stringify(text)),
  JSON_OBJECT(call) {
    // Flink writes the members in the order of their keys.
    const members = call.args
      .flatMap((key, i) =>
        i % 2 === 1
          ? [{ key: String(literalOf(call, key, "each key")), at: i + 1, write: writerOf(call.args[i + 1]) }]
          : [],
      )
      .sort((a, b) => (a.key < b.key ? -1 : 1));
    const build = (...values: unknown[]): string =>
      `{${members.filter(({ at }) => values[at] !== null || values[0] === "NULL").map(({ key, at, write }) => `${JSON.stringify(key)}:${write(values[at])}`)}}`;
    return applying(call.name, STRING, call.args, build, { seesNull: true });
  },
  JSON_ARRAY(call) {
    const writers = call.args.slice(1).map(writerOf);
    const build = (onNull: string, ...items: unknown[]): string =>
      `[${items.flatMap((item, i) => (item === null && onNull === "ABSENT" ? [] : writers[i](item)))}]`;
    return applying(call.name, STRING, call.args, build, { seesNull: true });
  },
};
