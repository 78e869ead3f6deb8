// LIKE and regular expressions.
import { messageOf } from "#runtime";
import { applying } from "../expression/expression.js";
import { Mistake } from "../syntax/place.js";
import { BOOLEAN, type SqlType, STRING } from "../type/type.js";
import { argumentsOf, type Definition, type Definitions, literalOf, type Parameter, perPattern } from "./definition.js";

/** Finds each stretch between two % at its first place. That never needs to go back, however many there are. */
function likeMatcher(pattern: string, escapeCharacter: string | undefined): (text: string) => boolean {
  const stretches = [""];
  const characters = [...pattern];
  for (let i = 0; i < characters.length; i++) {
    const escaped = characters[i] === escapeCharacter;
    if (escaped && ++i === characters.length) throw new Mistake("the LIKE pattern ends with its escape character");
    if (!escaped && characters[i] === "%") stretches.push("");
    else
      stretches[stretches.length - 1] +=
        !escaped && characters[i] === "_" ? "." : `\\u{${characters[i].codePointAt(0)!.toString(16)}}`;
  }
  const searches = stretches.map(
    (source, i) => new RegExp(i === stretches.length - 1 ? `${source}$` : source, i === 0 ? "suy" : "sug"),
  );
  if (stretches.length > 1 && stretches.at(-1) === "") searches.pop();
  return (text) => {
    let at = 0;
    for (const search of searches) {
      search.lastIndex = at;
      if (!search.test(text)) return false;
      at = search.lastIndex;
    }
    return true;
  };
}

/** Java's flags at the start of a pattern, as in (?i), become JavaScript's. */
function regularExpression(pattern: string, flags: string): RegExp {
  const [prefix = "", inline = ""] = /^\(\?([ims]+)\)/.exec(pattern) ?? [];
  const source = pattern.slice(prefix.length);
  // JavaScript would take these for plain letters.
  const javaOnly = source.match(/\\./gs)?.find((sequence) => /[AZzQEGhHR]/.test(sequence));
  if (javaOnly)
    throw new Mistake(`${javaOnly} is not supported in a regular expression; write it in JavaScript's syntax`);
  try {
    return new RegExp(source, flags + inline + (/\\[pP]\{/.test(source) ? "u" : ""));
  } catch (error) {
    throw new Mistake(messageOf(error));
  }
}

function matching<Extra>(
  extra: Parameter[],
  result: SqlType,
  flags: string,
  fn: (text: string, regex: RegExp, extra: Extra) => unknown,
): Definition {
  return (call) => {
    const args = argumentsOf(call, "text", "text", ...extra);
    const regex = perPattern(args[1], (pattern) => regularExpression(pattern, flags));
    return applying(call.name, result, args, (text: string, pattern: string, third: Extra) =>
      fn(text, regex(pattern), third),
    );
  };
}

export const PATTERNS: Definitions = {
  LIKE(call) {
    const args = argumentsOf(call, "text", "text", "text?");
    const escapeCharacter = args[2] && literalOf<string>(call, args[2], "the escape character");
    if (args[2] && [...escapeCharacter].length !== 1) throw new Mistake("ESCAPE takes one character");
    const matcher = perPattern(args[1], (pattern) => likeMatcher(pattern, escapeCharacter));
    return applying("LIKE", BOOLEAN, args, (text: string, pattern: string) => matcher(pattern)(text));
  },
  REGEXP: matching([], BOOLEAN, "", (text, regex) => regex.test(text)),
  REGEXP_EXTRACT: matching(["int?"], STRING, "", (text, regex, group: number = 0) => regex.exec(text)?.[group] ?? null),
  // As in Flink, the replacement is plain text: $1 stays $1.
  REGEXP_REPLACE: matching(["text"], STRING, "g", (text, regex, by: string) => text.replace(regex, () => by)),
};
