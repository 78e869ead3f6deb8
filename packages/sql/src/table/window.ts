import type { Duration } from "#runtime";
import type { Term } from "../syntax/ast.js";
import { Expr, interval } from "./term.js";

/** Windows that have yet to be told their time column. */
export interface WindowSize {
  on<const Time extends string>(time: Time): { as<const Alias extends string>(alias: Alias): GroupWindow<Time, Alias> };
}

/** Windows over the column Time, which `groupBy` and `select` know as Alias. */
export interface GroupWindow<Time extends string, Alias extends string> {
  readonly kind: "TUMBLE" | "HOP" | "SESSION";
  readonly lengths: readonly Duration[];
  readonly time: Time;
  readonly alias: Alias;
}

/** What can be selected of a window. */
export interface WindowBounds {
  readonly start: Expr<number>;
  readonly end: Expr<number>;
  /** Its last millisecond, as an event time that further windows can go by. */
  readonly rowtime: Expr<number>;
}

function sized(kind: GroupWindow<string, string>["kind"], ...lengths: Duration[]): WindowSize {
  return { on: (time) => ({ as: (alias) => ({ kind, lengths, time, alias }) }) };
}

export const Tumble = { over: (size: Duration): WindowSize => sized("TUMBLE", size) };
export const Slide = {
  over: (size: Duration) => ({ every: (slide: Duration): WindowSize => sized("HOP", slide, size) }),
};
export const Session = { withGap: (gap: Duration): WindowSize => sized("SESSION", gap) };

/** The window as GROUP BY names it, or with a suffix such as "_START", as SELECT does. */
export function windowTerm({ kind, lengths, time }: GroupWindow<string, string>, suffix = ""): Term {
  return {
    kind: "call",
    name: kind + suffix,
    args: [{ kind: "name", parts: [time] }, ...lengths.map((length) => Expr.termOf(interval(length)))],
  };
}
