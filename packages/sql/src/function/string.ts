// Lengths and positions count characters from 1, and a character beyond the Basic Multilingual Plane counts once.
import { createHash, randomUUID } from "node:crypto";
import { applying, operation } from "../expression/expression.js";
import { BOOLEAN, INT, isComposite, type SqlType, STRING } from "../type/type.js";
import { cast, orNullOnError } from "./cast.js";
import { argumentsOf, type Definition, type Definitions, type Invocation, plain } from "./definition.js";

const SURROGATE = /[\ud800-\udfff]/;
const TEXTS: SqlType = { kind: "ARRAY", element: STRING };

const lengthOf = (text: string): number => (SURROGATE.test(text) ? [...text].length : text.length);
const slice = (text: string, from: number, to?: number): string =>
  SURROGATE.test(text) ? [...text].slice(from, to).join("") : text.slice(from, to);

function substring(text: string, position: number, length = Number.POSITIVE_INFINITY): string | null {
  const start = position > 0 ? position - 1 : position < 0 ? lengthOf(text) + position : 0;
  return length < 0 ? null : start < 0 ? "" : slice(text, start, start + length);
}

function locate(part: string, text: string, from = 1): number {
  if (part === "") return 1;
  const at = text.indexOf(part, slice(text, 0, Math.max(from - 1, 0)).length);
  return at < 0 ? 0 : lengthOf(text.slice(0, at)) + 1;
}

function trim(text: string, characters = " ", side = "BOTH"): string {
  const all = [...text];
  let [start, end] = [0, all.length];
  while (side !== "TRAILING" && start < end && characters.includes(all[start])) start++;
  while (side !== "LEADING" && start < end && characters.includes(all[end - 1])) end--;
  return all.slice(start, end).join("");
}

function padding(pad: (text: string, length: number, filler: string) => string): Definition {
  return plain(["text", "int", "text"], STRING, (text: string, length: number, filler: string) =>
    length < 0 || filler === "" ? null : pad(text.slice(0, length), length, filler),
  );
}

function digest(algorithm: string): Definition {
  return plain(["text"], STRING, (text: string) => createHash(algorithm).update(text).digest("hex"));
}

/** Numbers and times among the arguments are written as text. */
function asText(call: Invocation): Invocation {
  return { ...call, args: call.args.map((arg) => (isComposite(arg.type) ? arg : cast(arg, STRING, call.zone))) };
}

const concat: Definition = (call) =>
  operation("||", STRING, argumentsOf(asText(call), "text", "text*"), (parts) => parts.join(" + "));

/** The parts of a URL as they are written, by RFC 3986's pattern. */
const URL_PARTS =
  /^(?<PROTOCOL>[a-zA-Z][\w+.-]*):(?:\/\/(?<AUTHORITY>(?:(?<USERINFO>[^/?#@]*)@)?(?<HOST>\[[^\]/]*\]|[^/?#:]*)[^/?#]*))?(?<FILE>(?<PATH>[^?#]*)(?:\?(?<QUERY>[^#]*))?)(?:#(?<REF>.*))?$/s;

function parseUrl(url: string, part: string, key?: string): string | null {
  const found = URL_PARTS.exec(url)?.groups?.[part] ?? null;
  if (key === undefined || found === null) return found;
  const pair = part === "QUERY" ? found.split("&").find((candidate) => candidate.startsWith(`${key}=`)) : undefined;
  return pair?.slice(key.length + 1) ?? null;
}

export const STRINGS: Definitions = {
  "||": concat,
  CONCAT: concat,
  CONCAT_WS: (call) =>
    applying(
      call.name,
      STRING,
      argumentsOf(asText(call), "text", "text*"),
      (separator: string | null, ...parts: (string | null)[]) =>
        separator === null ? null : parts.filter((part) => part !== null).join(separator),
      { seesNull: true },
    ),
  CHAR_LENGTH: plain(["text"], INT, lengthOf),
  CHARACTER_LENGTH: plain(["text"], INT, lengthOf),
  UPPER: plain(["text"], STRING, (text: string) => text.toUpperCase()),
  LOWER: plain(["text"], STRING, (text: string) => text.toLowerCase()),
  INITCAP: plain(["text"], STRING, (text: string) =>
    text.replace(/[a-zA-Z\d]+/g, (word) => word[0].toUpperCase() + word.slice(1).toLowerCase()),
  ),
  SUBSTRING: plain(["text", "int", "int?"], STRING, substring),
  SUBSTR: plain(["text", "int", "int?"], STRING, substring),
  LEFT: plain(["text", "int"], STRING, (text: string, count: number) => slice(text, 0, Math.max(count, 0))),
  RIGHT: plain(["text", "int"], STRING, (text: string, count: number) => (count > 0 ? slice(text, -count) : "")),
  POSITION: plain(["text", "text", "int?"], INT, locate),
  LOCATE: plain(["text", "text", "int?"], INT, locate),
  INSTR: plain(["text", "text"], INT, (text: string, part: string) => locate(part, text)),
  OVERLAY: plain(
    ["text", "text", "int", "int?"],
    STRING,
    (text: string, part: string, at: number, length = lengthOf(part)) =>
      at < 1 || at > lengthOf(text) ? text : slice(text, 0, at - 1) + part + slice(text, at - 1 + length),
  ),
  TRIM: plain(["text", "text?", "text?"], STRING, trim),
  BTRIM: plain(["text", "text?"], STRING, trim),
  LTRIM: plain(["text", "text?"], STRING, (text: string, characters?: string) => trim(text, characters, "LEADING")),
  RTRIM: plain(["text", "text?"], STRING, (text: string, characters?: string) => trim(text, characters, "TRAILING")),
  LPAD: padding((text, length, filler) => text.padStart(length, filler)),
  RPAD: padding((text, length, filler) => text.padEnd(length, filler)),
  REPEAT: plain(["text", "int"], STRING, (text: string, count: number) => text.repeat(Math.max(count, 0))),
  REPLACE: plain(["text", "text", "text"], STRING, (text: string, part: string, by: string) =>
    text.replaceAll(part, () => by),
  ),
  REVERSE: plain(["text"], STRING, (text: string) => [...text].reverse().join("")),
  STARTSWITH: plain(["text", "text"], BOOLEAN, (text: string, part: string) => text.startsWith(part)),
  ENDSWITH: plain(["text", "text"], BOOLEAN, (text: string, part: string) => text.endsWith(part)),
  SPLIT: plain(["text", "text"], TEXTS, (text: string, separator: string) =>
    separator ? text.split(separator) : [...text],
  ),
  SPLIT_INDEX: plain(["text", "text", "int"], STRING, (text: string, separator: string, index: number) =>
    text === "" ? null : (text.split(separator)[index] ?? null),
  ),
  ASCII: plain(["text"], INT, (text: string) => text.codePointAt(0) ?? 0),
  CHR: plain(["int"], STRING, (code: number) => (code < 0 ? "" : String.fromCharCode(code & 255))),
  PARSE_URL: plain(["text", "text", "text?"], STRING, parseUrl),
  URL_ENCODE: plain(["text"], STRING, (text: string) => new URLSearchParams({ t: text }).toString().slice(2)),
  URL_DECODE: plain(
    ["text"],
    STRING,
    orNullOnError((text: string) => decodeURIComponent(text.replaceAll("+", " "))),
  ),
  TO_BASE64: plain(["text"], STRING, (text: string) => Buffer.from(text).toString("base64")),
  FROM_BASE64: plain(["text"], STRING, (text: string) => Buffer.from(text, "base64").toString()),
  MD5: digest("md5"),
  SHA1: digest("sha1"),
  SHA256: digest("sha256"),
  SHA512: digest("sha512"),
  UUID: (call) => applying("UUID", STRING, argumentsOf(call), randomUUID, { volatile: true }),
};
