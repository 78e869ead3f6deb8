import { defineJob } from "millrace";
import { Gate } from "#runtime/channel/gate";
import { messageOf } from "#runtime/errors";
import { sleep } from "#runtime/ports/clock";
import { statefulJobs } from "../support/stateful-jobs.js";
import { JOB, SimCluster } from "./cluster.js";
import { pacedSource, Target } from "./endpoints.js";
import { FAULTS, OPERATIONS } from "./faults.js";
import { paddedJob } from "./padded-job.js";
import type { SimProcess } from "./process.js";
import { type Breakage, World } from "./world.js";

export const JOBS = [...statefulJobs, paddedJob, paddedJob];
const LIMIT_MS = 120_000;
/** Long enough for every paused process and delayed write to have had its effect. */
const AFTERMATH_MS = 2600;

export interface Verdict {
  readonly job: string;
  /** Absent if the committed rows are exactly the expected ones. */
  readonly problem?: string;
  readonly attempts: number;
  readonly digest: number;
}

export interface Variation {
  readonly broken?: Breakage;
  /** The names of the faults to choose from. All by default. */
  readonly faults?: readonly string[];
  readonly show?: (line: string) => void;
}

/** Runs one job under faults. The seed decides everything: the job, its input, the cluster, the faults and every delay. */
export async function simulate(seed: number, variation: Variation = {}): Promise<Verdict> {
  const { broken, faults = Object.keys(FAULTS), show } = variation;
  const world = new World(seed, broken, show);
  const { random, clock } = world;
  const chosen = JOBS[seed % JOBS.length];
  const input = chosen.input(seed);
  const splits = { left: random.whole(1, 4), right: random.whole(1, 4) };
  const checkpointIntervalMs = random.pick([10, 40, 100, 100, 300, 300, "off"] as const);
  // At most some twenty checkpoints, since they are what a run's cost grows with.
  const durationMs = Math.min(random.pick([300, 1500, 3000]), 20 * (Number(checkpointIntervalMs) || 300));
  const fullAt = random.pick([5, 1000, 1000]);
  const preAggregate = random.chance(0.7);
  const target = new Target(world);
  const jobIn = (process: SimProcess) =>
    defineJob(JOB, { preAggregate }, (job) =>
      chosen.build(
        job,
        (side) => pacedSource(world, process, input[side], splits[side], durationMs),
        target.sinkIn(process, fullAt),
      ),
    );
  const cluster = new SimCluster(world, jobIn, { checkpointIntervalMs, directory: "/" });
  for (let i = random.whole(1, 2); i > 0; i--) cluster.addManager();
  for (let i = random.whole(1, 4); i > 0; i--) cluster.addWorker();
  world.note(`${chosen.name}, checkpoint interval ${checkpointIntervalMs}`);

  const stage = { world, cluster, target };
  let faultsEndAt = 0;
  for (let i = random.whole(1, 8); i > 0; i--) {
    const name = random.pick(faults);
    const moment = random.between(0, 1.5 * durationMs + 300);
    faultsEndAt = Math.max(faultsEndAt, moment);
    clock.after(moment, () => {
      world.note(`fault: ${name}`);
      FAULTS[name](stage);
    });
  }

  let ending: { problem?: string; attempts: number } | undefined;
  const user = async (): Promise<typeof ending> => {
    await cluster.submit(random.whole(1, 4));
    for (let i = random.pick([0, 0, 1, 2]); i > 0; i--) {
      await sleep(clock, random.between(0, durationMs / 2));
      const [name, operate] = random.pick(Object.entries(OPERATIONS));
      world.note(`user: ${name}`);
      await operate(stage);
    }
    const { state, error, attempt } = await cluster.client.until(JOB);
    // The job says it has finished, so its rows must be there now; and nothing may be added afterwards.
    const compared = () => difference(target.rows, chosen.expected(input));
    const problem = state === "finished" ? compared() : `the job is ${state}: ${error}`;
    await sleep(clock, Math.min(AFTERMATH_MS, faultsEndAt + AFTERMATH_MS - clock.elapsed()));
    // Nor may a manager that knows only what the store says think otherwise.
    for (const manager of [...cluster.managers.keys()]) cluster.kill(manager);
    await cluster.client.until(JOB);
    return { problem: problem ?? compared(), attempts: attempt };
  };
  void user()
    .catch((thrown) => ({ problem: `a command failed: ${messageOf(thrown)}`, attempts: 0 }))
    .then((result) => {
      ending = result;
    });

  const mend = broken === "alignment" ? breakAlignment() : undefined;
  try {
    await world.run(() => ending !== undefined, LIMIT_MS);
  } catch (thrown) {
    ending = { problem: `a process threw: ${(thrown as Error).stack}`, attempts: 0 };
  } finally {
    mend?.();
  }
  const { problem, attempts } = ending ?? { problem: "the job never ended", attempts: 0 };
  // Nothing here damages the store or throws in a job, so a restart for either reason is the engine's own doing.
  const ownDoing = cluster.errors.find((message) => /is damaged|Error:/.test(message));
  return { job: chosen.name, problem: problem ?? ownDoing, attempts, digest: world.digest };
}

function difference(rows: readonly string[], expected: readonly string[]): string | undefined {
  const surplus = new Map<string, number>();
  for (const row of rows) surplus.set(row, (surplus.get(row) ?? 0) + 1);
  for (const row of expected) surplus.set(row, (surplus.get(row) ?? 0) - 1);
  const [lost, extra] = [-1, 1].map((sign) => [...surplus].filter(([, by]) => by * sign > 0).map(([row]) => row));
  if (lost.length + extra.length === 0) return undefined;
  return `wrong rows: ${lost.length} lost (${lost.slice(0, 3)}), ${extra.length} extra (${extra.slice(0, 3)})`;
}

/** Lets records that follow a barrier in before the snapshot is taken. Returns what undoes that. */
function breakAlignment(): () => void {
  const gate = Gate.prototype as unknown as { holdUntilAll(lane: { held: boolean }): boolean };
  const { holdUntilAll } = gate;
  gate.holdUntilAll = function (lane) {
    const all = holdUntilAll.call(this, lane);
    lane.held = false;
    return all;
  };
  return () => Object.assign(gate, { holdUntilAll });
}
