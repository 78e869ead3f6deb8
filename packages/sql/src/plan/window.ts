import { cumulating, sliding, tumbling, type WindowAssigner } from "#operators/window/assigner";
import { calendarDays } from "#operators/window/calendar";
import { type SessionAssigner, session } from "#operators/window/sessions";
import type { WindowKind } from "../syntax/ast.js";
import { Mistake } from "../syntax/place.js";
import { TIMESTAMP } from "../type/type.js";
import { DAY_MS } from "../value/calendar.js";
import { UTC, type Zone } from "../value/zone.js";
import { type Column, WINDOW_ROLES } from "./node.js";

export interface Window {
  /** Equal for windows that are the same. */
  readonly name: string;
  readonly assigner: WindowAssigner | SessionAssigner<unknown>;
  /** The same, unless these are sessions. */
  readonly aligned?: WindowAssigner;
  /** Set if all windows have one size. */
  readonly sizeMs?: number;
  readonly time: "event" | "processing";
  /** Windows over instants line up with this zone's clock, and show their bounds on it. */
  readonly zone: Zone;
}

const HOUR_MS = 3_600_000;

/** The windows of a kind over a time column. `lengths` are the intervals in the order SQL gives them, with the offset last. */
export function windowOver(time: Column, kind: WindowKind, lengths: readonly number[], sessionZone: Zone): Window {
  const count = kind === "TUMBLE" || kind === "SESSION" ? 1 : 2;
  const most = kind === "SESSION" ? 1 : count + 1;
  if (lengths.length < count || lengths.length > most)
    throw new Mistake(
      `${kind} takes ${count === 1 ? "one interval" : "two intervals"}${most > count ? " and perhaps an offset" : ""}`,
    );
  if (lengths.slice(0, count).some((ms) => ms <= 0))
    throw new Mistake(`the intervals of ${kind} must be longer than zero`);
  const zone = time.type.kind === "TIMESTAMP_LTZ" ? sessionZone : UTC;
  const common = { time: time.time!, zone };
  const named = ({ name }: { name: string }): string =>
    `${name}${zone === UTC ? "" : ` in ${zone.name}`}${time.time === "processing" ? " of processing time" : ""}`;
  if (kind === "SESSION") {
    const assigner = session(lengths[0]);
    return { ...common, name: named(assigner), assigner };
  }
  const [step, size, offset = 0] = [lengths[0], lengths[count - 1], lengths[count]];
  if (kind === "CUMULATE" && size % step !== 0)
    throw new Mistake("the size of CUMULATE must be a multiple of its step, which comes first");
  const alignment = { offset: offset - zone.toWall(Date.UTC(2020, 0)) + Date.UTC(2020, 0) };
  // Clocks change by whole hours, which windows that repeat within the hour never notice.
  const steady = zone.fixedOffsetMs !== undefined || (HOUR_MS % step === 0 && size <= HOUR_MS && HOUR_MS % size === 0);
  if (!steady && !(kind === "TUMBLE" && size === DAY_MS && offset === 0)) {
    throw new Mistake(
      `in a named time zone, windows over TIMESTAMP_LTZ must divide an hour or be TUMBLE of one day; set 'table.local-time-zone' to an offset such as 'GMT+08:00'`,
    );
  }
  const aligned = !steady
    ? calendarDays(zone.name)
    : kind === "CUMULATE"
      ? cumulating(size, step, alignment)
      : sliding(size, step, alignment);
  return {
    ...common,
    name: named(aligned),
    assigner: aligned,
    aligned,
    sizeMs: steady && kind !== "CUMULATE" ? size : undefined,
  };
}

/** The three columns that describe a row's window. */
export function windowColumns(window: Window, timeType: Column["type"]): Column[] {
  return WINDOW_ROLES.map((role) => ({
    name: `window_${role}`,
    type: role === "time" && timeType.kind === "TIMESTAMP_LTZ" ? { kind: timeType.kind, precision: 3 } : TIMESTAMP,
    time: role === "time" ? window.time : undefined,
    bound: { role, window },
  }));
}

/** The window whose start and end are both among these columns. */
export function windowAmong(columns: readonly Column[]): Window | undefined {
  const [start, end] = ["start", "end"].map((role) => columns.find(({ bound }) => bound?.role === role)?.bound?.window);
  return start && start.name === end?.name ? start : undefined;
}

/**
 * Rows that already belong to a window all have its last millisecond as their time. So windows of one
 * millisecond gather them again, and fire together with the window they came from.
 */
export const SAME_INSTANT: WindowAssigner = { ...tumbling(1), name: "as assigned" };
