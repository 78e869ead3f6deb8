/** The longest line, row or message that is read. */
export const MAX_RECORD_BYTES = 32 * 1024 * 1024;
/** How deep arrays and objects may nest in a record that is read. */
export const MAX_NESTING = 64;

/** Input that cannot be read. It spoils one record, not the job; the message becomes that record's reason. */
export class BadValue extends Error {
  override name = "BadValue";
}

/** A value as a message shows it: short, quoted and free of control characters. */
export function show(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  if (typeof value !== "object" || value === null) return String(value);
  return Array.isArray(value) ? "an array" : "an object";
}

/** Names a reading option for both kinds of user: one who writes a job, and one who runs a lab. */
export function optionName(name: string): string {
  return `${name} (--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)} in a lab)`;
}

export function tooLong(): BadValue {
  return new BadValue(`the record is longer than the limit of ${MAX_RECORD_BYTES / 1024 / 1024} MiB`);
}

export function tooDeep(): BadValue {
  return new BadValue(`the record nests deeper than the limit of ${MAX_NESTING} levels`);
}
