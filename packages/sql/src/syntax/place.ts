import { UsageError } from "#runtime";

/** A script, and the name that errors give it. */
export interface Script {
  readonly text: string;
  readonly fileName: string;
}

/** A spot in a script. What the Table API builds has none. */
export interface Place {
  readonly script: Script;
  readonly offset: number;
}

/** A mistake found by code that does not know where in the script it is. `located` adds the place. */
export class Mistake extends Error {}

/** Runs `action`, and reports any Mistake it makes as being at `place`. */
export function located<T>(place: Place | undefined, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (error instanceof Mistake) refuse(place, error.message);
    throw error;
  }
}

const EXCERPT_RADIUS = 80;

/** Throws a UsageError that shows the line, with a caret under `place`. */
export function refuse(place: Place | undefined, message: string): never {
  if (!place) throw new UsageError(message);
  const { line, column } = lineAndColumn(place);
  const from = Math.max(0, column - 1 - EXCERPT_RADIUS);
  const excerpt = withoutSecrets(place.script.text)
    .split("\n")
    [line - 1].slice(from, column + EXCERPT_RADIUS)
    .replace(/\p{Cc}/gu, " ")
    .trimEnd();
  const caret = `${" ".repeat(String(line).length)} | ${" ".repeat(column - 1 - from)}^`;
  throw new UsageError(`${describePlace(place)}: ${message}\n  ${line} | ${excerpt}\n  ${caret}`);
}

export function describePlace(place: Place): string {
  const { line, column } = lineAndColumn(place);
  return `${place.script.fileName}, line ${line}, column ${column}`;
}

function lineAndColumn({ script, offset }: Place): { line: number; column: number } {
  const lines = script.text.slice(0, offset).split("\n");
  return { line: lines.length, column: lines[lines.length - 1].length + 1 };
}

// These work on raw text, because a script with a stray quote in a password has no tokens to go by.
const SECRET_OPTION =
  /((?:password|passwd|secret|token|jaas\.config|\.key)['"`]?\s{0,80}(?:=\s{0,80}['"]?|(?<=['"`]\s{0,80})\s['"]))([\s\S]*?)(?='\s{0,80}(?:,\s{0,80}(?:'|--|\))|\)\s{0,80}(?:;|$))|$)/gi;
const URL_CREDENTIALS = /(:\/\/)([^\s']{1,400})(?=@)/g;

/** The text with every password starred out, each character staying where it was. */
export function withoutSecrets(text: string): string {
  const star = (_: string, before: string, secret: string): string => before + secret.replace(/[^\n]/g, "*");
  const optionsAt = text.search(/\b(?:WITH\s*\(|SET\b|OPTIONS\b)|'connector'/i);
  if (optionsAt < 0) return text.replace(URL_CREDENTIALS, star);
  return (text.slice(0, optionsAt) + text.slice(optionsAt).replace(SECRET_OPTION, star)).replace(URL_CREDENTIALS, star);
}
