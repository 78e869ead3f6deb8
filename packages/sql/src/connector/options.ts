import type { Name, Option } from "../syntax/ast.js";
import { refuse } from "../syntax/place.js";
import { closest, suggest } from "../syntax/suggest.js";

export type Environment = Readonly<Record<string, string | undefined>>;

const UNITS: readonly (readonly [RegExp, number])[] = [
  [/^(|ms|millis?|milliseconds?)$/, 1],
  [/^(s|secs?|seconds?)$/, 1000],
  [/^(m|min|minutes?)$/, 60_000],
  [/^(h|hours?)$/, 3_600_000],
  [/^(d|days?)$/, 86_400_000],
];

/**
 * The options of a table, or those of SET. It notes which are asked for, so that `finish` can refuse the rest.
 * No message repeats a value, since it may be a secret from the environment.
 */
export class Options {
  private readonly given = new Map<string, Option>();
  private readonly asked = new Set<string>();

  constructor(
    options: readonly Option[],
    private readonly env: Environment,
    /** Where a missing option is reported. */
    private readonly owner: Name,
    /** Takes what the user should be told when the job starts. */
    private readonly note: (message: string) => void,
  ) {
    for (const option of options) {
      if (this.given.has(option.key.text))
        refuse(option.key.at, `the option '${option.key.text}' is given twice; remove one`);
      this.given.set(option.key.text, option);
    }
  }

  /** The value as it is written. */
  raw(key: string): string | undefined {
    this.asked.add(key);
    return this.given.get(key)?.value.text;
  }

  /** Replaces each ${NAME}, or ${NAME:-default}, in some of an option's text. $${ stands for ${. */
  expand(key: string, text: string): string {
    return text.replace(/\$\$\{|\$\{(\w+)(?::-([^}]*))?\}/g, (_, name?: string, otherwise?: string) => {
      if (name === undefined) return "${";
      const value = Object.hasOwn(this.env, name) ? this.env[name] : undefined;
      return (
        (otherwise === undefined ? value : value || otherwise) ??
        this.reject(key, `needs the environment variable ${name}, which is not set`)
      );
    });
  }

  text(key: string): string | undefined {
    const text = this.raw(key);
    return text && this.expand(key, text);
  }

  required(key: string, example: string): string {
    const value = this.text(key);
    if (value !== undefined) return value;
    const slip = closest(
      key,
      [...this.given.keys()].filter((other) => !this.asked.has(other)),
    );
    if (slip !== undefined) refuse(this.given.get(slip)!.key.at, `unknown option '${slip}'; did you mean '${key}'?`);
    return refuse(this.owner.at, `${this.owner.text} needs the option '${key}', as in '${key}' = '${example}'`);
  }

  choice<const Choice extends string>(key: string, choices: readonly Choice[]): Choice | undefined {
    const value = this.text(key);
    if (value === undefined) return undefined;
    return (
      choices.find((choice) => choice.toLowerCase() === value.toLowerCase()) ??
      this.reject(
        key,
        `cannot have this value; ${suggest(
          value,
          choices.map((choice) => choice || "''"),
          "values supported",
        )}`,
      )
    );
  }

  flag(key: string): boolean {
    return this.choice(key, ["true", "false"]) === "true";
  }

  number(key: string, least = Number.NEGATIVE_INFINITY, most = Number.POSITIVE_INFINITY): number | undefined {
    const text = this.text(key);
    if (text === undefined) return undefined;
    const value = text.trim() === "" ? Number.NaN : Number(text);
    const range = Number.isFinite(most)
      ? ` from ${least} to ${most}`
      : Number.isFinite(least)
        ? `, at least ${least}`
        : "";
    return Number.isFinite(value) && value >= least && value <= most
      ? value
      : this.reject(key, `must be a number${range}`);
  }

  integer(key: string, least = 0, most = Number.POSITIVE_INFINITY): number | undefined {
    const value = this.number(key, least, most);
    return value === undefined || Number.isSafeInteger(value) ? value : this.reject(key, "must be a whole number");
  }

  /** In Flink's spellings: '500', '10 s', '5min'. */
  milliseconds(key: string): number | undefined {
    const text = this.text(key);
    if (text === undefined) return undefined;
    const [, count, unit = "?"] = /^(\d{1,10})\s*([a-z]*)$/.exec(text.trim().toLowerCase()) ?? [];
    const size = UNITS.find(([pattern]) => pattern.test(unit))?.[1];
    return size ? Number(count) * size : this.reject(key, "must be a duration, such as '500 ms', '10 s' or '5 min'");
  }

  /** Accepts options that only tune Flink, and says that they do nothing here. */
  needless(keys: RegExp, reason: string): void {
    for (const key of this.given.keys()) {
      if (this.asked.has(key) || !keys.test(key)) continue;
      this.asked.add(key);
      this.note(`the option '${key}' has no effect: ${reason}`);
    }
  }

  reject(key: string, problem: string): never {
    return refuse((this.given.get(key)?.value ?? this.owner).at, `the option '${key}' ${problem}`);
  }

  finish(): void {
    for (const [key, option] of this.given) {
      if (this.asked.has(key)) continue;
      const likely = closest(key, this.asked);
      refuse(
        option.key.at,
        `unknown option '${key}'; ${likely ? `did you mean '${likely}'?` : "remove it, or see docs/sql.md for those there are"}`,
      );
    }
  }
}
