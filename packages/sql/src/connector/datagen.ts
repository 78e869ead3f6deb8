import type { Source, Split } from "#runtime";
import { applying } from "../expression/expression.js";
import { RECORD } from "../expression/record.js";
import { asDecimal, bitsOf, isExact, isNumeric, precisionOf, type SqlType } from "../type/type.js";
import { DAY_MS, floorMod, floorTo } from "../value/calendar.js";
import { rescale } from "../value/exact.js";
import { toPrecision } from "../value/text.js";
import type { Zone } from "../value/zone.js";
import { type ConnectorFactory, lazily } from "./connector.js";
import type { Options } from "./options.js";

/** Gives the value for the row with this number. */
type Generate = (row: number) => unknown;

/** Above this rate the rows are dealt out to several splits, which gives up their order. */
const MOST_ORDERED_RATE = 100_000;
const LANES = 16;

export const datagen: ConnectorFactory = (options, { fields, zone }) => {
  const rate = options.integer("rows-per-second", 1) ?? 10_000;
  const counts = [options.integer("number-of-rows") ?? Number.POSITIVE_INFINITY];
  const generators = fields.map(({ name, type }) => generator(options, `fields.${name}`, type, zone, counts));
  const count = Math.min(...counts);
  const lanes = rate > MOST_ORDERED_RATE ? LANES : 1;
  return {
    reading: { rate },
    source(rows): Source<unknown, Split & { lanes: number }, number> {
      const rowAt = lazily(() => rows.compile(({ type }, i) => applying("generate", type, [RECORD], generators[i])));
      return {
        name: "datagen",
        bounded: Number.isFinite(count),
        splits: () => Array.from({ length: lanes }, (_, slot) => ({ id: `${slot}`, slot, lanes })),
        open(split, resumeAt) {
          let position = resumeAt ?? split.slot!;
          return {
            read(limit) {
              const values: unknown[] = [];
              for (; values.length < limit && position < count; position += split.lanes) values.push(rowAt(position));
              return { values, position, done: position >= count };
            },
          };
        },
      };
    },
  };
};

/** A sequence adds its length to `counts`, since the table ends with the shortest. */
function generator(options: Options, key: string, type: SqlType, zone: Zone, counts: number[]): Generate {
  if (options.choice(`${key}.kind`, ["random", "sequence"]) !== "sequence") {
    const nullRate = options.number(`${key}.null-rate`, 0, 1) ?? 0;
    const random = randomValues(options, key, type, zone, counts);
    return nullRate === 0 ? random : (row) => (Math.random() < nullRate ? null : random(row));
  }
  if (!isNumeric(type) && type.kind !== "STRING")
    options.reject(`${key}.kind`, "can be a sequence only for numbers and text");
  options.required(`${key}.start`, "1");
  options.required(`${key}.end`, "1000");
  const [least, most] = rangeOf(type);
  const start = options.integer(`${key}.start`, least, most)!;
  counts.push(options.integer(`${key}.end`, start, most)! - start + 1);
  return (row) =>
    type.kind === "STRING"
      ? String(start + row)
      : type.kind === "DECIMAL"
        ? rescale(start + row, 0, type.scale)
        : start + row;
}

function rangeOf(type: SqlType): [number, number] {
  const bits = bitsOf(type);
  const most = Math.min(
    Number.MAX_SAFE_INTEGER,
    type.kind === "DECIMAL"
      ? 10 ** (type.precision - type.scale) - 1
      : bits
        ? 2 ** (bits - 1) - 1
        : Number.POSITIVE_INFINITY,
  );
  return [bits && bits < 64 ? -most - 1 : -most, most];
}

const MOST_LENGTH = 1_000_000;

function randomValues(options: Options, key: string, type: SqlType, zone: Zone, counts: number[]): Generate {
  const inner = (name: string, of: SqlType): Generate => generator(options, `${key}.${name}`, of, zone, counts);
  const length = (otherwise: number): number =>
    options.integer(`${key}.length`, 0, MOST_LENGTH) ?? Math.min(otherwise, MOST_LENGTH);
  const below = (limit: number): number => Math.floor(Math.random() * limit);
  if (isNumeric(type)) {
    const [least, most] = rangeOf(type);
    const read = (name: string, from: number): number | undefined =>
      bitsOf(type) ? options.integer(`${key}.${name}`, from, most) : options.number(`${key}.${name}`, from, most);
    const min = read("min", least) ?? least;
    const max = read("max", min) ?? most;
    if (!isExact(type)) return () => (type.kind === "FLOAT" ? Math.fround : Number)(min + Math.random() * (max - min));
    const { scale } = asDecimal(type);
    // As many digits of the fraction are random as a double can hold.
    const digits = Math.max(0, Math.min(scale, 15 - Math.ceil(Math.log10(Math.max(-min, max, 1)))));
    const [low, high] = [Math.ceil(min * 10 ** digits), Math.floor(max * 10 ** digits)];
    return () => rescale(Math.min(high, low + below(high - low + 1)) + 0, digits, scale);
  }
  switch (type.kind) {
    case "BOOLEAN":
      return () => Math.random() < 0.5;
    case "STRING": {
      const [most, varies] = [length(type.length ?? 100), options.flag(`${key}.var-len`)];
      return () => {
        const size = varies ? Math.min(most, 1 + below(most)) : most;
        let text = "";
        while (text.length < size) text += (2 ** 28 + below(2 ** 28)).toString(16).slice(1);
        return text.slice(0, size);
      };
    }
    case "ARRAY": {
      const [size, element] = [length(3), inner("element", type.element)];
      return (row) => Array.from({ length: size }, () => element(row));
    }
    case "MAP": {
      const [size, keyOf, value] = [length(3), inner("key", type.key), inner("value", type.value)];
      return (row) => new Map(Array.from({ length: size }, () => [keyOf(row), value(row)]));
    }
    case "ROW": {
      const fields = type.fields.map((field) => inner(field.name, field.type));
      return (row) => fields.map((generate) => generate(row));
    }
    default: {
      const maxPastMs = options.milliseconds(`${key}.max-past`) ?? 0;
      return () => {
        const instant = toPrecision(Date.now() - below(maxPastMs + 1), precisionOf(type));
        const wall = type.kind === "TIMESTAMP_LTZ" ? instant : zone.toWall(instant);
        return type.kind === "DATE" ? floorTo(wall, DAY_MS) : type.kind === "TIME" ? floorMod(wall, DAY_MS) : wall;
      };
    }
  }
}
