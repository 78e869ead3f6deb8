import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { FlinkJvm, type Settings } from "../harness/flink.js";
import { MillraceJob } from "../harness/millrace.js";
import { ProbeLog } from "../harness/probe-log.js";
import { type Program, stopPrograms } from "../harness/program.js";
import { median } from "../harness/run.js";
import { formatMs } from "../report/format.js";
import { type Measurement, say } from "./measurement.js";

const PARALLELISM = 3;
const RATE = 10_000;
/** A quarter of an hour's worth, so that the job ends by itself even if the harness is killed. */
const COUNT = RATE * 900;
/** Time for a checkpoint or two. */
const BETWEEN_KILLS_MS = 2500;

/** On a busy machine a JVM can miss Pekko's 10 s, which Flink's own setting does not raise. It bears only on starting. */
const TIME_TO_START = ["-Dpekko.remote.classic.startup-timeout=3m", "-Dpekko.remote.startup-timeout=3m"];

const TUNED: Settings = {
  "heartbeat.interval": "200ms",
  "heartbeat.timeout": "2s",
  "heartbeat.rpc-failure-threshold": 1,
  "restart-strategy.type": "fixed-delay",
  "restart-strategy.fixed-delay.attempts": 1000,
  "restart-strategy.fixed-delay.delay": "100ms",
};

/** The newest first row of each sink subtask, once all of them have had one since `time`. */
function sinksBegun(watched: Program, probe: ProbeLog, time: number): Promise<{ at: number; pid: number }[]> {
  return watched.until("all its sinks had rows", () => {
    const begun = probe.lines("began").filter(({ at }) => at > time);
    return begun.length >= PARALLELISM && begun.slice(-PARALLELISM);
  });
}

/** Kills a process that runs one of the job's sinks, and gives the milliseconds until every sink has rows again. */
async function killAndRecover(watched: Program, probe: ProbeLog): Promise<number> {
  const [victim] = await sinksBegun(watched, probe, 0);
  const killedAt = Date.now();
  process.kill(victim.pid, "SIGKILL");
  const begun = await sinksBegun(watched, probe, killedAt);
  const ms = Math.max(...begun.map(({ at }) => at)) - killedAt;
  say(`processing again after ${formatMs(ms)}`);
  return ms;
}

async function recoveries(kills: number, watched: Program, probe: ProbeLog, mend?: () => Promise<void>) {
  await sinksBegun(watched, probe, 0);
  const times: number[] = [];
  while (times.length < kills) {
    if (times.length > 0) await mend?.();
    await sleep(BETWEEN_KILLS_MS);
    times.push(await killAndRecover(watched, probe));
  }
  await stopPrograms();
  return times;
}

function onMillrace(kills: number): Promise<number[]> {
  const { program, probe } = new MillraceJob("paced", COUNT, PARALLELISM, { rate: RATE });
  return recoveries(kills, program, probe);
}

/** A JobManager and three TaskManagers, of which any two have slots enough: Flink need not wait for a new process. */
async function onFlink(kills: number, heartbeats: Settings): Promise<number[]> {
  const [rpcPort, restPort] = await Promise.all([freePort(), freePort()]);
  const settings = {
    ...heartbeats,
    "jobmanager.rpc.port": rpcPort,
    "rest.port": restPort,
    "execution.target": "remote",
    "taskmanager.numberOfTaskSlots": 2,
    "taskmanager.load-balance.mode": "SLOTS",
  };
  const probe = new ProbeLog();
  const request = { job: "paced", count: COUNT, parallelism: PARALLELISM, rate: RATE, probe: probe.file, settings };
  const manager = new FlinkJvm(TIME_TO_START);
  manager.send("jobmanager", request);
  await manager.done();

  const addTaskManagers = async (more: number): Promise<void> => {
    const added = Array.from({ length: more }, () => new FlinkJvm(TIME_TO_START));
    for (const jvm of added) jvm.send("taskmanager", request);
    await manager.program.until("three TaskManagers had registered", async () => {
      await sleep(500);
      const ended = added.find(({ program }) => program.ended);
      if (ended) throw ended.program.failure("ended before it had registered as a TaskManager");
      const overview = await (await fetch(`http://127.0.0.1:${restPort}/overview`)).json();
      return (overview as { taskmanagers: number }).taskmanagers === 3;
    });
  };
  say("Flink's JobManager is up");
  await addTaskManagers(3);
  say("its TaskManagers have registered");
  manager.send("submit", request);
  return recoveries(kills, manager.program, probe, () => addTaskManagers(1));
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

export const recovery: Measurement = {
  name: "recovery",
  groups: ["both"],
  async take({ rounds, flink }) {
    const row = (engine: string, times: number[]): string[] => [
      engine,
      String(times.length),
      formatMs(median(times)),
      formatMs(Math.max(...times)),
    ];
    const rows = [row("Millrace", await onMillrace(rounds * 2 + 1))];
    if (flink) {
      rows.push(row("Flink, at its defaults", await onFlink(rounds, {})));
      rows.push(row("Flink, heartbeats each 200 ms", await onFlink(rounds, TUNED)));
    }
    const columns = ["Engine", "Kills", "Median", "Longest"];
    return { title: "From kill -9 of one of three workers to processing again", columns, rows };
  },
};
