// A program, not a job: one thread that drains a generator, or does a workload's work in a plain loop.
import type { Chunk, Source, SubtaskContext } from "millrace";
import { generatedFares, generatedRides } from "#labs/taxi/generators";
import type { Fare } from "#labs/taxi/records";
import { nexmark } from "../generators/nexmark.js";
import { FIRST_DRIVER, SHUFFLE_KEYS, uniformFares, WINDOW_KEYS } from "../generators/uniform-fares.js";
import { fold, hashOf } from "../probe/hash.js";
import { Probe, probed } from "../probe/probe.js";

const [name, countText, file] = process.argv.slice(2);
const count = Number(countText);

async function drain<T>(source: Source<T>, take: (records: T[]) => void = () => {}): Promise<void> {
  const context = { subtask: 0, parallelism: 1 } as SubtaskContext;
  const [split] = await source.splits(context);
  const reader = await probed(source, file).open(split, undefined, context);
  for (let done = false; !done; ) {
    const chunk = reader.read(1024) as Chunk<T>;
    take(chunk.values);
    done = chunk.done === true;
  }
}

type Totals = Map<number, { tips: number }>;

function addTip(totals: Totals, { driverId, tip }: Fare): void {
  const total = totals.get(driverId);
  if (total) total.tips += tip;
  else totals.set(driverId, { tips: tip });
}

function written(rows: number, sum: number): void {
  new Probe(file).append({ kind: "written", at: Date.now(), rows, sum: sum | 0 });
}

async function shuffle(): Promise<void> {
  const totals: Totals = new Map();
  await drain(uniformFares(count, SHUFFLE_KEYS), (fares) => {
    for (const fare of fares) addTip(totals, fare);
  });
  let sum = 0;
  for (const [key, { tips }] of totals) if (tips > 0) sum += hashOf(key - FIRST_DRIVER, tips);
  written(count, sum);
}

async function windowDense(): Promise<void> {
  const totals: Totals = new Map();
  let end = 0;
  let rows = 0;
  let sum = 0;
  const fire = (): void => {
    for (const [key, { tips }] of totals) sum = (sum + fold(hashOf(key, end), tips)) | 0;
    rows += totals.size;
    totals.clear();
  };
  await drain(uniformFares(count, WINDOW_KEYS), (fares) => {
    for (const fare of fares) {
      if (fare.startTime >= end) {
        fire();
        end = fare.startTime - (fare.startTime % 100_000) + 100_000;
      }
      addTip(totals, fare);
    }
  });
  fire();
  written(rows, sum);
}

const PROGRAMS: Record<string, () => Promise<void>> = {
  shuffle,
  "window-dense": windowDense,
  "uniform-fares": () => drain(uniformFares(count, WINDOW_KEYS)),
  "taxi-fares": () => drain(generatedFares(count)),
  "taxi-rides": () => drain(generatedRides(count)),
  "nexmark-bids": () => drain(nexmark((count / 46) * 50).bid),
};

await PROGRAMS[name]();
