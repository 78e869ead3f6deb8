import { existsSync, readdirSync, readFileSync } from "node:fs";

const SAMPLE_EVERY_MS = 100;
const SAMPLES_PER_SEARCH = 4;
/** Linux reports CPU time in hundredths of a second. */
const TICKS_PER_SECOND = 100;

/** What a file in /proc holds; nothing if its process has gone. */
function proc(pid: number, file: string): string {
  try {
    return readFileSync(`/proc/${pid}/${file}`, "utf8");
  } catch {
    return "";
  }
}

/** The fields of /proc/PID/stat from the third on; the second, a name, may hold spaces. */
function statOf(pid: number): number[] {
  const text = proc(pid, "stat");
  return text
    .slice(text.lastIndexOf(")") + 2)
    .split(" ")
    .map(Number);
}

export function residentBytes(pid: number): number {
  return Number(/VmRSS:\s*(\d+)/.exec(proc(pid, "status"))?.[1] ?? 0) * 1024;
}

/** Samples the CPU time and resident memory of a process and all its descendants. Without /proc, they are NaN. */
export class Usage {
  private readonly processes = new Map<number, { command: string; cpuSeconds: number; peakBytes: number }>();
  private readonly samples: { at: number; cpuSeconds: number; bytes: number }[] = [];
  private readonly timer: NodeJS.Timeout | undefined;

  constructor(private readonly root: number) {
    if (!existsSync("/proc/self/stat")) return;
    this.sample();
    this.timer = setInterval(() => this.sample(), SAMPLE_EVERY_MS).unref();
  }

  stop(): void {
    clearInterval(this.timer);
  }

  /** The most that all the processes held at once. Pages that they share count once for each. */
  get peakBytes(): number {
    return this.samples.length > 0 ? Math.max(...this.samples.map(({ bytes }) => bytes)) : Number.NaN;
  }

  /** The most that any one process with this argument held. */
  peakBytesOf(argument: string): number {
    const peaks = [...this.processes.values()].filter(({ command }) => command.split("\0").includes(argument));
    return peaks.length > 0 ? Math.max(...peaks.map(({ peakBytes }) => peakBytes)) : Number.NaN;
  }

  /** How many cores were busy, on average, between two times. */
  cores(from: number, to: number): number {
    const within = this.samples.filter(({ at }) => at >= from && at <= to);
    if (within.length < 2) return Number.NaN;
    const [first, last] = [within[0], within.at(-1)!];
    return ((last.cpuSeconds - first.cpuSeconds) * 1000) / (last.at - first.at);
  }

  private sample(): void {
    if (this.samples.length % SAMPLES_PER_SEARCH === 0) this.search();
    const sample = { at: Date.now(), cpuSeconds: 0, bytes: 0 };
    for (const [pid, known] of this.processes) {
      const bytes = residentBytes(pid);
      const [user, system] = statOf(pid).slice(11);
      known.cpuSeconds = (user + system) / TICKS_PER_SECOND || known.cpuSeconds;
      known.peakBytes = Math.max(known.peakBytes, bytes);
      sample.cpuSeconds += known.cpuSeconds;
      sample.bytes += bytes;
    }
    this.samples.push(sample);
  }

  private search(): void {
    const pids = readdirSync("/proc").map(Number).filter(Number.isInteger);
    for (const pid of pids.sort((a, b) => a - b)) {
      const known = this.processes.get(pid);
      if (known) known.command = proc(pid, "cmdline") || known.command;
      else if (pid === this.root || this.processes.has(statOf(pid)[1])) {
        this.processes.set(pid, { command: proc(pid, "cmdline"), cpuSeconds: 0, peakBytes: 0 });
      }
    }
  }
}
