import { type Chunk, FatalError, messageOf, type SubtaskContext, type Unreadable, UsageError } from "#runtime";
import { type Format, json } from "../format/format.js";

/** What the Kafka and JetStream sources have in common. */
export interface MessageSourceOptions<Value, T, Message> {
  /** Default: `json()`. */
  readonly format?: Format<Value>;
  /** Makes the record from a message's value and what else is known of it. If this throws, the message is a bad record. */
  readonly map?: (value: Value, message: Message) => T;
  /** What to do if messages were removed before they were read: fail the job (the default), or warn and go on. */
  readonly onDataLoss?: "fail" | "warn";
}

/** Decodes the messages of one split into chunks. A message is known by its number: an offset or a sequence. */
export class MessageDecoder<Value, T, Message> {
  private readonly format: Format<Value>;
  private values: T[] = [];
  private times: number[] = [];
  private numbers: number[] = [];
  private raws: Uint8Array[] = [];
  private bad: Unreadable[] = [];

  /** `place` and a number say where a message is: "topic clicks, partition 0, offset". */
  constructor(
    private readonly options: MessageSourceOptions<Value, T, Message>,
    private readonly place: string,
  ) {
    this.format = options.format ?? json<Value>();
  }

  /** Good and bad messages since the last `take`. */
  get length(): number {
    return this.values.length + this.bad.length;
  }

  /** `origin` is asked only if there is a `map`, so that other jobs do not pay for keys and headers. */
  add(raw: Uint8Array, number: number, time: number, origin: { describe(): Message }): void {
    try {
      const value = this.format.decode(raw);
      this.values.push(this.options.map ? this.options.map(value, origin.describe()) : (value as unknown as T));
    } catch (error) {
      if (error instanceof FatalError) throw error;
      this.bad.push({ position: `${this.place} ${number}`, raw: new Uint8Array(raw), reason: messageOf(error) });
      return;
    }
    this.times.push(time);
    this.numbers.push(number);
    this.raws.push(raw);
  }

  take<Position>(position: Position, done: boolean): Chunk<T, Position> {
    const { values, times, numbers, raws, bad } = this;
    [this.values, this.times, this.numbers, this.raws, this.bad] = [[], [], [], [], []];
    const locate = (index: number) => ({
      position: `${this.place} ${numbers[index]}`,
      raw: new Uint8Array(raws[index]),
    });
    return { values, times, bad, position, done, locate };
  }
}

/** Fails the job, or warns if that is what `onDataLoss` asks for. */
export function reportLoss(onDataLoss: string | undefined, context: Pick<SubtaskContext, "warn">, loss: string): void {
  if (onDataLoss === "warn") context.warn(`${loss}; going on with what is there`);
  else throw new FatalError(`${loss}; to go on with what is there, set \`onDataLoss: "warn"\``);
}

/** The epoch milliseconds of a `{ time }` in the option called `option`. */
export function boundTime(time: number | Date, option: string): number {
  const millis = typeof time === "number" || time instanceof Date ? Number(time) : Number.NaN;
  if (Number.isSafeInteger(millis) && millis >= 0) return millis;
  throw new UsageError(`the time in \`${option}\` must be a Date or epoch milliseconds, not before 1970`);
}
