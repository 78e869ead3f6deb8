import { expect, test } from "vitest";
import { JOBS, simulate } from "./simulate.js";

const SEEDS = 240;
const AT_A_TIME = 40;

test.each(Array.from({ length: SEEDS / AT_A_TIME }, (_, i) => 1 + i * AT_A_TIME))(
  `${AT_A_TIME} seeds from %i lose no row and repeat none`,
  async (first) => {
    const verdicts = [];
    for (let seed = first; seed < first + AT_A_TIME; seed++) verdicts.push({ seed, ...(await simulate(seed)) });
    expect(verdicts.filter(({ problem }) => problem)).toEqual([]);
    expect(new Set(verdicts.map(({ job }) => job))).toEqual(new Set(JOBS.map(({ name }) => name)));
    // The faults must have struck: more attempts than one for each seed, by a good margin.
    expect(verdicts.reduce((total, { attempts }) => total + attempts, 0)).toBeGreaterThan(1.5 * AT_A_TIME);
  },
);

test("a refusal never rests on what a replaced leader knew, or on what its successor had not heard", async () => {
  // These seeds have two managers take commands at once.
  for (const seed of [828, 1049, 8183]) expect((await simulate(seed)).problem).toBeUndefined();
});

test("a seed replays exactly, and no two go the same way", async () => {
  const digests = async () => {
    const all = [];
    for (let seed = 1; seed <= 8; seed++) all.push((await simulate(seed)).digest);
    return all;
  };
  const first = await digests();
  expect(await digests()).toEqual(first);
  expect(new Set(first).size).toBe(first.length);
});

// Each is tried with the faults that it guards against, which finds a seed sooner than all faults do.
test.each([
  ["alignment", ["crash"]],
  ["marker", ["a blow in mid-commit"]],
  ["task-fencing", ["pause", "delayed messages"]],
  ["manager-fencing", ["a leader that stalls in mid-checkpoint"]],
] as const)("without %s, a seed fails that passes with it", async (broken, faults) => {
  let seed = 1;
  while (!(await simulate(seed, { broken, faults })).problem) expect(++seed).toBeLessThan(300);
  expect((await simulate(seed, { faults })).problem).toBeUndefined();
});
