import { Mistake } from "../syntax/place.js";
import { DAY_MS, dateMs, floorTo } from "./calendar.js";

/** Converts between instants and the wall clock of one time zone. */
export interface Zone {
  readonly name: string;
  /** The zone's distance from UTC, if it never changes. */
  readonly fixedOffsetMs?: number;
  toWall(instant: number): number;
  /** A time that happens twice is the earlier one, and one that is skipped moves forward, as in Java. */
  toInstant(wall: number): number;
}

export const UTC = fixedZone("UTC", 0);

/** Clocks change on a quarter of an hour, so one look-up serves that long. */
const OFFSET_HOLDS_MS = 900_000;
const MOST_REMEMBERED = 4096;

export function zoneNamed(name: string): Zone {
  if (["UTC", "GMT", "Z", "Etc/UTC"].includes(name)) return UTC;
  const fixed = /^(?:GMT|UTC)?([+-])(\d\d?)(?::?(\d\d))?$/.exec(name);
  if (fixed) return fixedZone(name, Number(`${fixed[1]}1`) * (Number(fixed[2]) * 60 + Number(fixed[3] ?? 0)) * 60_000);
  const format = clockOf(name);
  const offsets = new Map<number, number>();
  const offsetAt = (instant: number): number => {
    const start = floorTo(instant, OFFSET_HOLDS_MS);
    if (!offsets.has(start)) {
      if (offsets.size === MOST_REMEMBERED) offsets.clear();
      const [month, day, year, hour, minute, second] = format.format(start).match(/\d+/g)!.map(Number);
      offsets.set(start, dateMs(year, month, day) + ((hour * 60 + minute) * 60 + second) * 1000 - start);
    }
    return offsets.get(start)!;
  };
  return {
    name,
    toWall: (instant) => instant + offsetAt(instant),
    toInstant(wall) {
      const [before, after] = [offsetAt(wall - DAY_MS), offsetAt(wall + DAY_MS)];
      return offsetAt(wall - before) !== before && offsetAt(wall - after) === after ? wall - after : wall - before;
    },
  };
}

function fixedZone(name: string, offsetMs: number): Zone {
  return {
    name,
    fixedOffsetMs: offsetMs,
    toWall: (instant) => instant + offsetMs,
    toInstant: (wall) => wall - offsetMs,
  };
}

function clockOf(timeZone: string): Intl.DateTimeFormat {
  const fields = Object.fromEntries(
    ["year", "month", "day", "hour", "minute", "second"].map((field) => [field, "numeric"]),
  );
  try {
    return new Intl.DateTimeFormat("en-US", { timeZone, hourCycle: "h23", ...fields });
  } catch {
    throw new Mistake(`unknown time zone '${timeZone}'; use a name such as 'Europe/Berlin' or 'UTC', or 'GMT+08:00'`);
  }
}
