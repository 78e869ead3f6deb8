import { applying, constant, type Expression, operation } from "../expression/expression.js";
import { Mistake } from "../syntax/place.js";
import {
  BIGINT,
  DATE,
  INT,
  INTERVAL,
  isTemporal,
  MONTHS,
  type SqlType,
  STRING,
  TIMESTAMP,
  TIMESTAMP_LTZ,
} from "../type/type.js";
import {
  addMonths,
  DAY_MS,
  floorMod,
  floorTo,
  monthsBetween,
  startOf,
  TIME_FIELDS,
  UNIT_MONTHS,
  UNIT_MS,
} from "../value/calendar.js";
import { timeFormatter, timeParser } from "../value/time-pattern.js";
import { formatTimestamp, parseTimestamp } from "../value/time-text.js";
import { type Zone, zoneNamed } from "../value/zone.js";
import { cast } from "./cast.js";
import {
  argumentsOf,
  type Definition,
  type Definitions,
  type Invocation,
  literalOf,
  perPattern,
} from "./definition.js";

const STANDARD_PATTERN = "yyyy-MM-dd HH:mm:ss";
const known = (time: number): number | null => (Number.isNaN(time) ? null : time);

/** A time plus or minus an interval; undefined if `time` is not one. */
export function shiftTime(
  operator: "+" | "-",
  time: Expression,
  interval: Expression,
  zone: Zone,
): Expression | undefined {
  const { type } = time;
  const sign = operator === "+" ? 1 : -1;
  if (!isTemporal(type)) return undefined;
  if (interval.type.kind === "MONTHS") {
    const onWall = (wall: number, months: number): number => addMonths(wall, sign * months);
    const onInstant = (instant: number, months: number): number => zone.toInstant(onWall(zone.toWall(instant), months));
    return type.kind === "TIME"
      ? undefined
      : applying(operator, type, [time, interval], type.kind === "TIMESTAMP_LTZ" ? onInstant : onWall);
  }
  if (type.kind === "TIME")
    return applying(operator, type, [time, interval], (t: number, ms: number) => floorMod(t + sign * ms, DAY_MS));
  const wholeDays = interval.kind === "constant" && (interval.value as number) % DAY_MS === 0;
  const result: SqlType = type.kind === "DATE" && !wholeDays ? { kind: "TIMESTAMP", precision: 0 } : type;
  return operation(operator, result, [time, interval], ([t, ms]) => `${t} ${operator} ${ms}`);
}

/** FLOOR or CEIL of a time, to a unit. */
export function roundTime(call: Invocation, rounding: "floor" | "ceiling"): Expression {
  const [time, name] = argumentsOf(call, "time", "text");
  const { unit, months, ms } = unitOf(call, name);
  const round = (wall: number): number => {
    const start = startOf(unit, wall);
    return rounding === "floor" || start === wall ? start : months ? addMonths(start, months) : start + ms;
  };
  const result = applying(call.name, TIMESTAMP, [time, name], round);
  return isTemporal(call.args[0].type) ? cast(result, call.args[0].type, call.zone) : result;
}

function unitOf(call: Invocation, arg: Expression): { unit: string; months: number; ms: number } {
  const unit = literalOf<string>(call, arg, "the unit");
  if (!Object.hasOwn(UNIT_MS, unit) && !Object.hasOwn(UNIT_MONTHS, unit))
    throw new Mistake(`${call.name} cannot count in ${unit}; use a unit from MILLISECOND to YEAR`);
  return { unit, months: UNIT_MONTHS[unit] ?? 0, ms: UNIT_MS[unit] ?? 0 };
}

function extract(call: Invocation, unit: string): Expression {
  if (!Object.hasOwn(TIME_FIELDS, unit)) throw new Mistake(`a time has no ${unit}`);
  const instant = unit === "EPOCH" && call.args[0].type.kind === "TIMESTAMP_LTZ";
  return applying(unit, BIGINT, instant ? call.args : argumentsOf(call, "time"), TIME_FIELDS[unit]);
}

/** Reads text, by a pattern if there is one. What does not fit gives NULL. */
function parsing(type: SqlType, finish: (wall: number, zone: Zone, offsetMs: number) => number): Definition {
  return (call) => {
    const args = argumentsOf(call, "text", "text?");
    const parser = perPattern(args[1], timeParser);
    return applying(call.name, type, args, (text: string, pattern?: string) => {
      const reader = pattern === undefined ? undefined : parser(pattern);
      const wall = reader ? reader.parse(text) : parseTimestamp(text);
      return Number.isNaN(wall) ? null : finish(wall, call.zone, reader ? reader.offsetMs() : Number.NaN);
    });
  };
}

const instantOf = (wall: number, zone: Zone, offsetMs: number): number =>
  Number.isNaN(offsetMs) ? zone.toInstant(wall) : wall - offsetMs;
const now = (name: string): Expression => applying(name, TIMESTAMP_LTZ, [], Date.now, { volatile: true });
const clock =
  (type: SqlType): Definition =>
  (call) => {
    argumentsOf(call);
    return cast(now(call.name), type, call.zone);
  };

/** The years 0 to 9999. */
const [EARLIEST_MS, LATEST_MS] = [-62_167_219_200_000, 253_402_300_799_999];
const inRange = (time: number): number | null => (time >= EARLIEST_MS && time <= LATEST_MS ? time : null);

const FIELD_FUNCTIONS = {
  YEAR: "YEAR",
  QUARTER: "QUARTER",
  MONTH: "MONTH",
  WEEK: "WEEK",
  DAYOFYEAR: "DOY",
  DAYOFMONTH: "DAY",
  DAYOFWEEK: "DOW",
  HOUR: "HOUR",
  MINUTE: "MINUTE",
  SECOND: "SECOND",
};

export const TIME: Definitions = {
  ...Object.fromEntries(
    Object.entries(FIELD_FUNCTIONS).map(([name, unit]) => [name, (call: Invocation) => extract(call, unit)]),
  ),
  EXTRACT(call) {
    const [unit, time] = argumentsOf(call, "text", "any");
    return extract({ ...call, args: [time] }, literalOf(call, unit, "the unit"));
  },
  PROCTIME: clock(TIMESTAMP_LTZ),
  NOW: clock(TIMESTAMP_LTZ),
  CURRENT_TIMESTAMP: clock(TIMESTAMP_LTZ),
  CURRENT_ROW_TIMESTAMP: clock(TIMESTAMP_LTZ),
  LOCALTIMESTAMP: clock(TIMESTAMP),
  CURRENT_DATE: clock(DATE),
  CURRENT_TIME: clock({ kind: "TIME", precision: 0 }),
  LOCALTIME: clock({ kind: "TIME", precision: 0 }),
  TO_TIMESTAMP: parsing(TIMESTAMP, (wall) => wall),
  TO_DATE: parsing(DATE, (wall) => floorTo(wall, DAY_MS)),
  TO_TIMESTAMP_LTZ(call) {
    if (call.args[0]?.type.kind === "STRING") {
      const [text, pattern, zone] = argumentsOf(call, "text", "text?", "text?");
      const name = zone ? literalOf<string>(call, zone, "the time zone") : call.zone.name;
      return parsing(
        TIMESTAMP_LTZ,
        instantOf,
      )({
        name: zone ? `${call.name} in ${name}` : call.name,
        args: pattern ? [text, pattern] : [text],
        zone: zoneNamed(name),
      });
    }
    const args = argumentsOf(call, "double", "int?");
    const digits = args[1] ? literalOf<number>(call, args[1], "the precision") : 3;
    if (digits !== 0 && digits !== 3)
      throw new Mistake(`the precision of ${call.name} is 0 for seconds or 3 for milliseconds`);
    return applying(call.name, TIMESTAMP_LTZ, args, (count: number) =>
      inRange(Math.trunc(digits === 0 ? count * 1000 : count) + 0),
    );
  },
  UNIX_TIMESTAMP(call) {
    if (call.args.length === 0) return applying(call.name, BIGINT, [now("NOW")], TIME_FIELDS.EPOCH);
    return parsing(BIGINT, (...read) => TIME_FIELDS.EPOCH(instantOf(...read)))(call);
  },
  FROM_UNIXTIME(call) {
    const args = argumentsOf(call, "double", "text?");
    const formatter = perPattern(args[1], timeFormatter);
    return applying(call.name, STRING, args, (seconds: number, pattern = STANDARD_PATTERN) => {
      const instant = inRange(Math.trunc(seconds) * 1000);
      return instant === null
        ? null
        : formatter(pattern)(call.zone.toWall(instant), call.zone.toWall(instant) - instant);
    });
  },
  DATE_FORMAT(call) {
    const args = argumentsOf(call, "time", "text");
    const formatter = perPattern(args[1], timeFormatter);
    return applying(call.name, STRING, args, (wall: number, pattern: string) =>
      formatter(pattern)(wall, call.zone.fixedOffsetMs ?? wall - call.zone.toInstant(wall)),
    );
  },
  CONVERT_TZ(call) {
    const args = argumentsOf(call, "text", "text", "text");
    const [source, target] = [perPattern(args[1], zoneNamed), perPattern(args[2], zoneNamed)];
    return applying(call.name, STRING, args, (text: string, from: string, to: string) => {
      const instant = known(parseTimestamp(text, source(from)));
      return instant === null ? null : formatTimestamp(target(to).toWall(instant), 0);
    });
  },
  TIMESTAMPADD(call) {
    const [name, count, time] = argumentsOf(call, "text", "int", "time");
    const { months, ms } = unitOf(call, name);
    const interval = applying(
      call.name,
      months ? MONTHS : INTERVAL,
      [count, constant(months || ms, BIGINT)],
      (a: number, b: number) => a * b,
    );
    const given = call.args[2];
    const shifted = shiftTime("+", given, interval, call.zone) ?? shiftTime("+", time, interval, call.zone)!;
    return given.type.kind === "DATE" && ms % DAY_MS === 0 ? cast(shifted, DATE, call.zone) : shifted;
  },
  TIMESTAMPDIFF(call) {
    const args = argumentsOf(call, "text", "time", "time");
    const { months, ms } = unitOf(call, args[0]);
    const instants = ms > 0 && call.args.slice(1).every((arg) => arg.type.kind === "TIMESTAMP_LTZ");
    return applying(
      call.name,
      INT,
      instants ? call.args : args,
      (_: string, from: number, to: number) => (months ? monthsBetween(from, to) / months : (to - from) / ms) | 0,
    );
  },
};
