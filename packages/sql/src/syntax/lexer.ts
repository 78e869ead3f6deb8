import { type Place, refuse, type Script } from "./place.js";

export interface Token extends Place {
  readonly kind: "word" | "quoted" | "string" | "number" | "symbol" | "end";
  /** Without quotes or escapes. */
  readonly text: string;
  /** What keywords and symbols are matched against: a word in capitals, a symbol itself, otherwise "". */
  readonly key: string;
  readonly end: number;
}

const PATTERNS = [
  ["word", /[\p{L}_$][\p{L}\p{N}_$]*/uy],
  ["number", /(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?/y],
  ["symbol", /<>|!=|<=|>=|=>|\|\||[-+*/%=<>(),.;[\]]/y],
] as const;
const BLANK = /\s+|--[^\n]*/y;

const FIXES: Readonly<Record<string, string>> = {
  '"': "put text in 'single quotes' and names in `backticks`",
  ":": "write a cast as CAST(value AS type)",
  "&": "write AND",
  "|": "write OR, or || to join text",
  "!": "write NOT, or <> for unequal",
  "#": "start a comment with --",
};

/** Splits a script into tokens. The last is always of kind "end". */
export function tokenize(script: Script): Token[] {
  const { text } = script;
  const tokens: Token[] = [];
  for (let offset = 0; offset < text.length; ) {
    BLANK.lastIndex = offset;
    if (BLANK.test(text)) offset = BLANK.lastIndex;
    else if (text.startsWith("/*", offset)) offset = endOfComment({ script, offset });
    else {
      const token =
        text[offset] === "'" || text[offset] === "`" ? quoted({ script, offset }) : bare({ script, offset });
      tokens.push(token);
      offset = token.end;
    }
  }
  const end = tokens.at(-1)?.end ?? 0;
  return [...tokens, { script, offset: end, end, kind: "end", text: "", key: "" }];
}

function endOfComment(place: Place): number {
  const { text } = place.script;
  if (text[place.offset + 2] === "+") refuse(place, "hints are not supported; put options in the table's WITH clause");
  const close = text.indexOf("*/", place.offset + 2);
  return close < 0 ? refuse(place, "this comment never ends; close it with */") : close + 2;
}

function quoted(place: Place): Token {
  const { text } = place.script;
  const quote = text[place.offset];
  let close = text.indexOf(quote, place.offset + 1);
  while (close >= 0 && text[close + 1] === quote) close = text.indexOf(quote, close + 2);
  if (close < 0)
    refuse(place, `this quote is never closed; end it with ${quote}, and write ${quote}${quote} for one inside`);
  const inner = text.slice(place.offset + 1, close).replaceAll(quote + quote, quote);
  return { ...place, end: close + 1, kind: quote === "'" ? "string" : "quoted", text: inner, key: "" };
}

function bare(place: Place): Token {
  for (const [kind, pattern] of PATTERNS) {
    pattern.lastIndex = place.offset;
    const text = pattern.exec(place.script.text)?.[0];
    if (text)
      return {
        script: place.script,
        offset: place.offset,
        end: pattern.lastIndex,
        kind,
        text,
        key: kind === "number" ? "" : text.toUpperCase(),
      };
  }
  return refuse(
    place,
    `unexpected character; ${FIXES[place.script.text[place.offset]] ?? "remove it, or put it in quotes"}`,
  );
}
