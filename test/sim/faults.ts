import { JOB, type SimCluster } from "./cluster.js";
import type { Target } from "./endpoints.js";
import type { SimProcess } from "./process.js";
import type { World } from "./world.js";

interface Stage {
  readonly world: World;
  readonly cluster: SimCluster;
  readonly target: Target;
}

const lengthOf = ({ random }: World): number => random.pick([50, 300, 1000, 2500]) * random.between(0.5, 1);

function leaderOrAny({ world, cluster }: Stage): SimProcess | undefined {
  const leader = [...cluster.managers].find(([, manager]) => manager.leading)?.[0];
  return world.random.chance(0.4) ? leader : world.random.pick(cluster.processes);
}

function pause(world: World, process: SimProcess | undefined): void {
  const durationMs = lengthOf(world);
  world.note(`${process?.name} is paused for ${Math.round(durationMs)}`);
  process?.pause(durationMs);
}

function cutOff(world: World, processes: (SimProcess | undefined)[], disconnected: 0 | 1): void {
  const durationMs = lengthOf(world);
  for (const process of processes.filter((process) => process !== undefined)) {
    const change = (by: number): void => {
      process.cutOff += by;
      process.disconnected += by * disconnected;
    };
    world.note(`${process.name} is cut off for ${Math.round(durationMs)}`);
    change(1);
    world.clock.after(durationMs, () => change(-1));
  }
}

function worsen(world: World, what: keyof World["weather"], by: number): void {
  const before = { loss: 0, storeErrors: 0, delayMs: 2 }[what];
  world.weather[what] = by;
  world.clock.after(lengthOf(world), () => {
    world.weather[what] = before;
  });
}

/** What can go wrong. Each passes by itself. */
export const FAULTS: Record<string, (stage: Stage) => void> = {
  crash(stage) {
    const victim = leaderOrAny(stage);
    if (victim) stage.cluster.kill(victim);
  },
  "crash of everything"({ cluster }) {
    for (const process of cluster.processes) cluster.kill(process);
  },
  pause: (stage) => pause(stage.world, leaderOrAny(stage)),
  partition: (stage) => cutOff(stage.world, [leaderOrAny(stage)], 0),
  "dropped connection": (stage) => cutOff(stage.world, [leaderOrAny(stage)], 1),
  "server restart": ({ world, cluster }) => cutOff(world, cluster.processes, 1),
  "lost messages": ({ world }) => worsen(world, "loss", world.random.pick([0.005, 0.05, 0.3])),
  "delayed messages": ({ world }) => worsen(world, "delayMs", world.random.pick([30, 150, 600])),
  "store errors": ({ world }) => worsen(world, "storeErrors", world.random.pick([0.1, 0.5, 1])),
  "a blow in mid-commit"({ world, cluster, target }) {
    target.onCommit = (process) => {
      target.onCommit = () => {};
      if (world.random.chance(0.5)) cluster.kill(process);
      else pause(world, process);
    };
  },
  "a leader that stalls in mid-checkpoint"({ world, cluster }) {
    if (cluster.managers.size < 2) cluster.addManager();
    world.onManifest = (leader) => {
      world.onManifest = () => {};
      leader.pause(world.random.between(1000, 2500));
    };
  },
  "a new worker": ({ cluster }) => cluster.addWorker(),
  "a worker that leaves"({ world, cluster }) {
    const [process, worker] = world.random.pick([...cluster.workers]) ?? [];
    void worker?.leave(2000).then(() => cluster.kill(process!));
  },
};

/** What a user does meanwhile, one thing after another. */
export const OPERATIONS: Record<string, (stage: Stage) => Promise<unknown>> = {
  async rescale({ world, cluster }) {
    await cluster.client.call("rescale", JOB, world.random.whole(1, 5)).catch((thrown) => {
      if (!/is finished/.test(thrown.message)) throw thrown;
    });
  },
  async "stop and resume"(stage) {
    await stage.cluster.client.call("stop", JOB, false);
    await resume(stage);
  },
  async "cancel and resume"(stage) {
    await stage.cluster.client.call("cancel", JOB);
    await resume(stage);
  },
};

async function resume({ world, cluster }: Stage): Promise<void> {
  const { state } = await cluster.client.until(JOB);
  if (state !== "failed") await cluster.submit(world.random.whole(1, 5));
}
