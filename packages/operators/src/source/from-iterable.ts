import { type Chunk, Copier, type Source, type Split, type SplitReader, UsageError } from "#runtime";

export interface IterableSettings {
  /**
   * Set for values that come as they happen and cannot be had again. After a restart the source then goes
   * on with whatever comes next, and what was read since the last checkpoint is lost.
   */
  readonly live?: boolean;
}

type Values<T> = Iterable<T> | AsyncIterable<T>;

/**
 * A source of what an iterable or async iterable yields, read by one subtask. `open` is called again
 * after a restart; it must then yield the same values, and those already read are skipped.
 */
export function fromIterable<T>(
  open: (signal: AbortSignal) => Values<T>,
  { live = false }: IterableSettings = {},
): Source<T, Split, number> {
  if (typeof open !== "function") {
    throw new UsageError(
      "fromIterable needs a function, so that it can start over after a restart: fromIterable(() => values)",
    );
  }
  return {
    name: "iterable",
    bounded: !live,
    parallelism: 1,
    splits: () => [{ id: "all", slot: 0 }],
    open: (_split, position = 0, context) => new IterableReader(open(context.signal), position, live),
  };
}

/** How many values are pulled ahead of the job. */
const READ_AHEAD = 1024;
/** A live reader with nothing to give says so after this long, which lets its split go idle. */
const EMPTY_AFTER_MS = 250;

/** Pulls values in the background, so that a read takes all that are ready and never waits for more. */
class IterableReader<T> implements SplitReader<T, number> {
  private readonly ready: T[] = [];
  private ended = false;
  private failure: { readonly error: unknown } | undefined;
  private wakeReader: (() => void) | undefined;
  private wakePuller: (() => void) | undefined;

  constructor(
    values: Values<T>,
    private position: number,
    private readonly live: boolean,
  ) {
    this.pull(values, live ? 0 : position)
      .catch((error: unknown) => {
        this.failure = { error };
      })
      .finally(() => this.close());
  }

  async read(limit: number): Promise<Chunk<T, number>> {
    if (this.ready.length === 0 && !this.ended) await this.nextValue();
    if (this.ready.length === 0 && this.failure) throw this.failure.error;
    const start = this.position;
    const values = this.ready.splice(0, limit);
    this.position += values.length;
    this.wakePuller?.();
    return {
      values,
      position: this.position,
      done: this.ended && !this.failure && this.ready.length === 0,
      locate: (index) => ({ position: `item ${start + index + 1}`, raw: new Uint8Array() }),
    };
  }

  close(): void {
    this.ended = true;
    this.wakeReader?.();
    this.wakePuller?.();
  }

  private nextValue(): Promise<void> {
    return new Promise((resolve) => {
      const timer = this.live ? setTimeout(resolve, EMPTY_AFTER_MS) : undefined;
      this.wakeReader = () => {
        this.wakeReader = undefined;
        clearTimeout(timer);
        // A turn later, so that values which are ready at once travel together.
        setImmediate(resolve);
      };
    });
  }

  private async pull(values: Values<T>, skip: number): Promise<void> {
    const copier = new Copier();
    let seen = 0;
    for await (const value of values) {
      if (seen++ >= skip) {
        this.ready.push(copier.copy(value));
        this.wakeReader?.();
      }
      while (this.ready.length >= READ_AHEAD && !this.ended) {
        await new Promise<void>((resolve) => {
          this.wakePuller = resolve;
        });
      }
      if (this.ended) return;
    }
  }
}
