import { UsageError } from "#runtime";

/** A job may be run without a type check, and a misspelt setting would then change its results in silence. */
export function refuseUnknown(what: string, given: readonly string[], known: readonly string[]): void {
  const unknown = given.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new UsageError(`"${unknown}" is not ${what}; choose from ${known.join(", ")}`);
}
