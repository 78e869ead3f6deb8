import { FatalError, UsageError } from "#runtime";
import { BadValue } from "./bad-value.js";

/** A validator from any Standard Schema library, such as zod, valibot or arktype. It must be synchronous. */
export interface Schema<T = unknown> {
  readonly "~standard": {
    readonly validate: (value: unknown) => Verdict<T> | Promise<Verdict<T>>;
  };
}

type Verdict<T> = { readonly value: T; readonly issues?: undefined } | { readonly issues: readonly Issue[] };

interface Issue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

const ISSUES_SHOWN = 3;

/** Follows `read` with the schema, if there is one. The record is then the schema's output. */
export function validated<Input>(
  read: (input: Input) => unknown,
  schema: Schema | undefined,
): (input: Input) => unknown {
  if (schema === undefined) return read;
  const standard = schema["~standard"];
  if (typeof standard?.validate !== "function") {
    throw new UsageError("schema must come from a Standard Schema library, such as zod 3.24 or later");
  }
  return (input) => {
    const verdict = standard.validate(read(input));
    if (verdict instanceof Promise) {
      verdict.catch(() => {});
      throw new FatalError("the schema is asynchronous, or it threw; move such checks to a later step of the job");
    }
    if (!verdict.issues) return verdict.value;
    throw new BadValue(verdict.issues.slice(0, ISSUES_SHOWN).map(describe).join("; "));
  };
}

function describe({ path = [], message }: Issue): string {
  const keys = path.map((step) => String(typeof step === "object" ? step.key : step));
  return keys.length === 0 ? message : `field ${keys.join(".")}: ${message}`;
}
