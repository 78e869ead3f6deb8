// The ways in which people save a table. Each form turns records into a file's content.
import { gzipSync } from "node:zlib";

const isTime = (name) => name.endsWith("Time");
const iso = (time) => new Date(time).toISOString();

function table(records, { delimiter = ",", newline = "\n", name = String, time = iso, number = String, extra } = {}) {
  const names = Object.keys(records[0]);
  const cell = (field, value) => (isTime(field) ? time(value) : typeof value === "number" ? number(value) : value);
  const rows = records.map((record) => [
    ...(extra ? [extra] : []),
    ...names.map((field) => cell(field, record[field])),
  ]);
  const header = [...(extra ? ["note"] : []), ...names.map((field) => name(field))];
  return [header, ...rows].map((row) => row.join(delimiter) + newline).join("");
}

const dated = (pattern) => (time) => iso(time).replace(/(\d+)-(\d+)-(\d+)T([\d:]+).*/, pattern);
const words = (separator) => (name) => name.replace(/[A-Z]/g, (letter) => separator + letter.toLowerCase());
const jsonl = (records) => records.map((record) => `${JSON.stringify(record)}\n`).join("");

export const csv = (records) => table(records);

/** With the flags that a form needs. */
export const FORMS = {
  "JSON Lines": { write: jsonl },
  "a JSON array": { write: (records) => JSON.stringify(records, null, 2) },
  gzip: { write: (records) => gzipSync(table(records)) },
  "a byte-order mark and CRLF": { write: (records) => `\ufeff${table(records, { newline: "\r\n" })}` },
  "UTF-16 and tabs": { write: (records) => Buffer.from(`\ufeff${table(records, { delimiter: "\t" })}`, "utf16le") },
  "Windows-1252": { write: (records) => Buffer.from(table(records, { extra: "café" }), "latin1") },
  "semicolons, decimal commas and dotted dates": {
    write: (records) =>
      table(records, { delimiter: ";", number: (n) => String(n).replace(".", ","), time: dated("$3.$2.$1 $4") }),
  },
  "quoted line breaks": { write: (records) => table(records, { extra: '"one,\n""two"""' }) },
  "a title, empty rows and spaced headers": {
    write: (records) => `Taxi report\n\n${table(records, { newline: "\n,,\n\n", name: words(" ") })}`,
  },
  "snake_case headers and times with an offset": {
    write: (records) =>
      table(records, { name: words("_"), time: (time) => dated("$1-$2-$3 $4-05:00")(time - 5 * 3_600_000) }),
  },
  "American dates": {
    write: (records) => table(records, { time: dated("$2/$3/$1 $4") }),
    options: { dateOrder: "mdy" },
  },
  "epoch seconds": { write: (records) => table(records, { time: (time) => time / 1000 }), options: { timeUnit: "s" } },
};
