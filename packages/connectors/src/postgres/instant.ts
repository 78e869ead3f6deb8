const ISO = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?::(\d\d)(\.\d{1,9})?)? ?(?:Z|([+-])(\d\d)(?::?(\d\d))?)?)?$/;

/** Years 1 to 9999, which ISO 8601 and Postgres spell alike. */
const EARLIEST_MS = -62_135_596_800_000;
const LATEST_MS = 253_402_300_799_999;

/**
 * An instant as ISO 8601 text in UTC, from epoch milliseconds, a Date, or ISO text (UTC if it names no zone).
 * Postgres reads that the same way in any session: a column with no zone drops the "Z" and keeps the UTC clock.
 */
export function utcText(value: unknown): string | undefined {
  if (typeof value === "string") return fromText(value);
  const numeric = typeof value === "number" || typeof value === "bigint" || value instanceof Date;
  const millis = numeric ? Number(value) : Number.NaN;
  return millis >= EARLIEST_MS && millis <= LATEST_MS ? isoText(Math.trunc(millis)) : undefined;
}

let minute = { start: Number.NaN, text: "" };

/** As toISOString, which is slow. Instants that follow each other mostly share their minute. */
function isoText(millis: number): string {
  const start = Math.floor(millis / 60_000) * 60_000;
  if (start !== minute.start) minute = { start, text: new Date(start).toISOString().slice(0, 17) };
  const digits = String(100_000 + ((millis - start) | 0));
  return `${minute.text}${digits.slice(1, 3)}.${digits.slice(3)}Z`;
}

function fromText(text: string): string | undefined {
  const parts = ISO.exec(text);
  if (!parts) return undefined;
  const [, day, minute = "00:00", second = "00", fraction = "", sign, hours = "0", minutes = "0"] = parts;
  const clock = `${day}T${minute}:${second}`;
  const millis = Date.parse(`${clock}Z`);
  // Date.parse turns 30 February into a day in March.
  if (!utcText(millis)?.startsWith(clock)) return undefined;
  const offsetMs = (Number(hours) * 60 + Number(minutes)) * (sign === "-" ? -60_000 : 60_000);
  return utcText(millis - offsetMs)?.replace(".000", fraction);
}
