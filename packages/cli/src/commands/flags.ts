// The flags that several commands share.
import { InvalidArgumentError, Option } from "commander";
import { formatDuration, toMillis } from "#runtime/duration";
import { UsageError } from "#runtime/errors";
import type { NatsAddress } from "#runtime/nats";
import { DEFAULT_TIMING, type Timing } from "#runtime/protocol/timing";

export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

export const parseParallelism = wholeNumber(1, 1024);

export const jsonOption = (help = "print JSON"): Option => new Option("--json", help);

export const parallelismOption = (): Option =>
  new Option("-p, --parallelism <n>", "subtasks for each step (default: the job's own, or 1)").argParser(
    parseParallelism,
  );

export interface JobFlags {
  readonly name?: string;
  readonly parallelism?: number;
  readonly checkpointInterval?: number | "off";
  readonly onBadRecord?: "fail" | "skip";
  readonly metrics?: "on" | "off";
  readonly fresh?: boolean;
  readonly from?: string;
  readonly dropState?: boolean;
  readonly json?: boolean;
}

export function jobOptions(): Option[] {
  return [
    parallelismOption(),
    new Option(
      "--checkpoint-interval <duration>",
      "such as 10ms or 30s, or off (default: the job's own, or 1s)",
    ).argParser((text) => (text === "off" ? text : toMillis(text, "--checkpoint-interval", "positive"))),
    new Option("--on-bad-record <what>", "default: fail if the input is bounded, else skip").choices(["fail", "skip"]),
    new Option("--metrics <on|off>", "measure the job, for its diagnosis and charts (default: on)").choices([
      "on",
      "off",
    ]),
    new Option("--name <name>", "the name to run it under (default: the job's own)"),
    new Option("--fresh", "start again, instead of resuming an earlier run of that name"),
    new Option("--from <savepoint>", "start from a savepoint's folder"),
    new Option("--drop-state", "go on even if some saved state fits no step of the edited job"),
  ];
}

export interface NatsFlags {
  readonly nats?: string;
  readonly creds?: string;
  readonly tlsCa?: string;
  readonly tlsCert?: string;
  readonly tlsKey?: string;
}

export function natsFlags(): Option[] {
  return [
    new Option("--nats <url>", "the cluster, as nats://[user:password@|token@]host:port[,…]").env("NATS_URL"),
    new Option("--creds <file>", "a NATS credentials file").env("NATS_CREDS"),
    new Option("--tls-ca <file>", "the certificate authority to trust").env("NATS_CA"),
    new Option("--tls-cert <file>", "this client's certificate").env("NATS_CERT"),
    new Option("--tls-key <file>", "this client's key").env("NATS_KEY"),
  ].map((option) => option.helpGroup("Connection:"));
}

export function addressOf({ nats, creds, tlsCa, tlsCert, tlsKey }: NatsFlags): NatsAddress {
  if (nats) return { url: nats, creds, tlsCa, tlsCert, tlsKey };
  throw new UsageError(
    'name the cluster with --nats URL or NATS_URL; "millrace cluster" starts one and prints its URL',
  );
}

const TIMEOUTS = {
  workerTimeout: ["--worker-timeout", "a worker may be hung or cut off"],
  leaseTimeout: ["--lease-timeout", "the leading manager may be hung or cut off"],
  stallTimeout: ["--stall-timeout", "a job's code may run without a pause"],
  checkpointTimeout: ["--checkpoint-timeout", "a job may take to open, or to save a checkpoint"],
} as const;

export type TimingFlags = { readonly [Name in keyof typeof TIMEOUTS]?: number };

export function timingOptions(): Option[] {
  return Object.entries(TIMEOUTS).map(([name, [flag, what]]) => {
    const usual = formatDuration(DEFAULT_TIMING[`${name}Ms` as keyof Timing]);
    return new Option(`${flag} <duration>`, `how long ${what} (default: ${usual})`)
      .argParser((text) => toMillis(text, flag, "positive"))
      .helpGroup("Timeouts:");
  });
}

export function timingOf(flags: TimingFlags): Partial<Timing> {
  const names = (Object.keys(TIMEOUTS) as (keyof TimingFlags)[]).filter((name) => flags[name] !== undefined);
  return Object.fromEntries(names.map((name) => [`${name}Ms`, flags[name]]));
}

export const jobMemoryOption = (): Option =>
  new Option("--job-memory <MB>", "the heap that one job may use in one worker (default: Node's limit)").argParser(
    wholeNumber(16, 1_000_000),
  );

export interface HttpFlags {
  readonly http?: string;
  readonly httpTokenFile?: string;
  readonly httpHosts?: string;
  readonly savepointDir?: string;
}

export function httpOptions(defaults: { address: string; savepointDir: string }): Option[] {
  return [
    new Option(
      "--http <[host:]port>",
      `serve the dashboard, API, metrics and probes there (default: ${defaults.address})`,
    ),
    new Option(
      "--http-token-file <file>",
      "the token that requests must carry; needed beyond loopback (default: $MILLRACE_HTTP_TOKEN)",
    ),
    new Option("--http-hosts <names>", "more host names to answer to, joined by commas").env("MILLRACE_HTTP_HOSTS"),
    new Option(
      "--savepoint-dir <folder>",
      `where savepoints asked for over HTTP go (default: ${defaults.savepointDir})`,
    ),
  ].map((option) => option.helpGroup("HTTP:"));
}

export interface LocalFlags extends TimingFlags, HttpFlags {
  readonly workers?: number;
  readonly stateDir?: string;
  readonly jobMemory?: number;
}

export function localOptions(workersHelp: string): Option[] {
  return [
    new Option("-w, --workers <n>", workersHelp).argParser(wholeNumber(0, 256)),
    new Option("--state-dir <folder>", "keep checkpoints there, so that the same command resumes"),
    jobMemoryOption(),
    ...timingOptions(),
    ...httpOptions({ address: "8081, or any free port", savepointDir: "savepoints" }),
  ];
}
