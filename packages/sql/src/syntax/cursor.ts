import type { Name } from "./ast.js";
import { type Token, tokenize } from "./lexer.js";
import { refuse, type Script, withoutSecrets } from "./place.js";
import { closest } from "./suggest.js";

/** Words that are a name only in backticks. Flink reserves many more; these are the ones the grammar needs. */
const RESERVED = new Set(
  `ALL AND AS BETWEEN BY CASE CREATE CROSS DISTINCT ELSE END EXCEPT FALSE FETCH FOR FROM FULL GROUP HAVING IN INNER INSERT
   INTERSECT INTERVAL INTO IS JOIN LATERAL LEFT LIKE LIMIT MATCH_RECOGNIZE NATURAL NOT NULL OFFSET ON OR ORDER OUTER OVER
   QUALIFY RIGHT SELECT SIMILAR TABLE THEN TRUE UNION USING VALUES WHEN WHERE WINDOW WITH`.split(/\s+/),
);

/** Keeps every later pass, each of which recurses over the tree, well within the stack. */
const MOST_DEPTH = 300;

/** The parser's position among the tokens. */
export class Cursor {
  private readonly tokens: Token[];
  private index = 0;
  private depth = 0;
  /** The keywords looked for at the last few tokens, from which a misspelling is guessed. */
  private readonly tried = new Map<number, string[]>();

  constructor(script: Script) {
    this.tokens = tokenize(script);
  }

  peek(ahead = 0): Token {
    return this.tokens[Math.min(this.index + ahead, this.tokens.length - 1)];
  }

  next(): Token {
    this.tried.delete(this.index - 2);
    const token = this.peek();
    if (token.kind !== "end") this.index++;
    return token;
  }

  /** True if these keywords or symbols come next. */
  sees(...keys: string[]): boolean {
    const tried = this.tried.get(this.index);
    if (tried) tried.push(keys[0]);
    else this.tried.set(this.index, [keys[0]]);
    return keys.every((key, ahead) => this.peek(ahead).key === key);
  }

  /** Moves past these keywords or symbols if they come next. */
  take(...keys: string[]): boolean {
    if (!this.sees(...keys)) return false;
    for (const _ of keys) this.next();
    return true;
  }

  takeOneOf<K extends string>(...keys: K[]): K | undefined {
    return keys.find((key) => this.take(key));
  }

  expect(...keys: string[]): void {
    for (const key of keys) if (!this.take(key)) this.fail(/\w/.test(key) ? key : `"${key}"`);
  }

  seesName(): boolean {
    const { kind, key } = this.peek();
    return kind === "quoted" || (kind === "word" && !RESERVED.has(key));
  }

  name(what: string): Name {
    if (!this.seesName()) this.fail(what, true);
    const at = this.next();
    return { text: at.text, at };
  }

  string(what: string): Name {
    if (this.peek().kind !== "string") this.fail(`${what} in single quotes`);
    const at = this.next();
    return { text: at.text, at };
  }

  wholeNumber(what: string): number {
    if (this.peek().kind !== "number" || !/^\d+$/.test(this.peek().text)) this.fail(what);
    return Number(this.next().text);
  }

  /** One or more items, with commas between. */
  list<T>(item: () => T): T[] {
    const items = [item()];
    while (this.take(",")) items.push(item());
    return items;
  }

  parenthesized<T>(inner: () => T): T {
    this.expect("(");
    const result = this.nested(inner);
    this.expect(")");
    return result;
  }

  /** Runs a rule that may recurse, or lengthen a chain by calling `deepen`. */
  nested<T>(rule: () => T): T {
    const before = this.depth;
    this.deepen();
    const result = rule();
    this.depth = before;
    return result;
  }

  deepen(): void {
    if (++this.depth > MOST_DEPTH) refuse(this.peek(), "this is nested too deeply; split it up with views");
  }

  /** Refuses, by name, a piece of Flink SQL that Millrace lacks, if it comes next. */
  forbid(features: Readonly<Record<string, string>>): void {
    for (const [phrase, advice] of Object.entries(features)) {
      const found = phrase.split(" ").every((key, ahead) => this.peek(ahead).key === key);
      if (found) refuse(this.peek(), `${phrase} is not supported; ${advice}`);
    }
  }

  fail(expected: string, wantsName = false): never {
    const token = this.peek();
    const text = withoutSecrets(token.script.text).slice(token.offset, Math.min(token.end, token.offset + 40));
    const message = `expected ${expected}, found ${token.kind === "end" ? "the end of the text" : `"${text}"`}`;
    if (this.tokens[this.index - 1]?.key === "," && (token.key === ")" || token.key === "FROM")) {
      refuse(token, `${message}; remove the comma before it`);
    }
    if (wantsName && RESERVED.has(token.key)) refuse(token, `${message}; to use it as a name, write \`${text}\``);
    // A misspelt keyword is often read as an alias, so the trouble shows one token late.
    for (const index of [this.index, this.index - 1]) {
      const word = this.tokens[index];
      const likely = word?.kind === "word" && !RESERVED.has(word.key) && closest(word.key, this.keywordsFor(index));
      if (likely && likely !== word.key && text === token.text)
        refuse(word, `${message}; did you mean ${likely} here?`);
    }
    return refuse(token, message);
  }

  private keywordsFor(index: number): string[] {
    return [...(this.tried.get(index) ?? []), ...(this.tried.get(index + 1) ?? [])].filter((key) => key.length > 2);
  }
}
