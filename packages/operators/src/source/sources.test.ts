import { fromArray, fromIterable } from "millrace";
import { expect, test } from "vitest";

const open = (source, position) => source.open(source.splits()[0], position, { signal: new AbortController().signal });

async function readAll(reader) {
  const all = [];
  for (let done = false; !done; ) {
    const chunk = await reader.read(2);
    all.push(...chunk.values);
    expect(chunk.values.length).toBeLessThanOrEqual(2);
    done = chunk.done;
  }
  return all;
}

const rows = [1, 2, 3, 4, 5].map((n) => ({ n }));

test.each([
  ["an array", fromArray(rows)],
  ["an iterable", fromIterable(() => new Set(rows))],
  [
    "an async iterable",
    fromIterable(async function* () {
      yield* rows;
    }),
  ],
])("%s gives copies, and resumes at a position", async (_name, source) => {
  const { values, position } = await open(source).read(2);
  expect(values[0]).not.toBe(rows[0]);
  expect([...values, ...(await readAll(open(source, position)))]).toEqual(rows);
});

test("a live iterable skips nothing after a restart, and answers when it has nothing", async () => {
  const source = fromIterable(
    async function* () {
      yield "next";
      await new Promise(() => {});
    },
    { live: true },
  );
  const reader = open(source, 7);
  expect(await reader.read(9)).toMatchObject({ values: ["next"], done: false });
  expect(await reader.read(9)).toMatchObject({ values: [], done: false });
});

test("an iterable that throws fails the read, after the values before it", async () => {
  const reader = open(
    fromIterable(function* () {
      yield 1;
      throw new Error("broken");
    }),
  );
  expect(await reader.read(9)).toMatchObject({ values: [1], done: false });
  await expect(reader.read(9)).rejects.toThrow("broken");
});

test("an endless iterable is pulled only a little ahead, and is ended by close", async () => {
  let pulled = 0;
  let ended: () => void;
  const closed = new Promise<void>((resolve) => {
    ended = resolve;
  });
  const reader = open(
    fromIterable(function* () {
      try {
        for (;;) yield pulled++;
      } finally {
        ended();
      }
    }),
  );
  await reader.read(1);
  reader.close();
  await closed;
  expect(pulled).toBeLessThan(2000);
});
