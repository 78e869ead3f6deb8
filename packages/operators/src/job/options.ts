import { type OptionSpec, type OptionValues, toMillis, UsageError } from "#runtime";

export type OptionSpecs = Readonly<Record<string, OptionSpec>>;

type ValueOf<Type> = Type extends readonly (infer Choice)[]
  ? Choice
  : Type extends "string"
    ? string
    : Type extends "boolean"
      ? boolean
      : number;

type AlwaysSet = { readonly default: string | number | boolean } | { readonly required: true } | { type: "boolean" };

/** The options that a job's function receives. A boolean that is not given is false. */
export type OptionsOf<Specs extends OptionSpecs> = {
  readonly [Name in keyof Specs]: ValueOf<Specs[Name]["type"]> | (Specs[Name] extends AlwaysSet ? never : undefined);
};

type Given = string | number | boolean;

/** Turns flag text or typed values into checked options. Throws a UsageError that names the flag. */
export function parseOptions<Specs extends OptionSpecs>(specs: Specs, given: OptionValues): OptionsOf<Specs> {
  for (const [name, value] of Object.entries(given)) {
    if (value === undefined || Object.hasOwn(specs, name)) continue;
    const known = Object.keys(specs).map(flagOf).join(", ");
    throw new UsageError(`this job has no option ${flagOf(name)}; ${known ? `it takes ${known}` : "it takes none"}`);
  }
  const parsed = Object.entries(specs).map(([name, spec]) => {
    const value = (Object.hasOwn(given, name) ? given[name] : undefined) ?? spec.default;
    if (value !== undefined) return [name, parseValue(flagOf(name), spec, value)];
    if (spec.required) throw new UsageError(`${flagOf(name)} is required${spec.help ? `: ${spec.help}` : ""}`);
    return [name, spec.type === "boolean" ? false : undefined];
  });
  return Object.fromEntries(parsed);
}

function flagOf(name: string): string {
  return `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

function parseValue(flag: string, { type, min }: OptionSpec, value: Given): Given {
  const refuse = (wanted: string): never => {
    throw new UsageError(`${flag} is ${JSON.stringify(value)}; give ${wanted}`);
  };
  const text = String(value);
  if (typeof type !== "string") return type.includes(text) ? text : refuse(`one of ${type.join(", ")}`);
  if (type === "string") return text;
  if (type === "boolean") return text === "true" || (text === "false" ? false : refuse("true or false"));

  const number = type === "duration" ? toMillis(text, flag) : text.trim() === "" ? Number.NaN : Number(text);
  if (type === "integer" && !Number.isSafeInteger(number)) refuse("a whole number");
  if (!Number.isFinite(number)) refuse("a number");
  if (min !== undefined && number < min) refuse(`at least ${min}${type === "duration" ? "ms" : ""}`);
  return number;
}
