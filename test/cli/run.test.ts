import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { findNatsServer } from "#runtime/nats";
import { BIN, descendants, isAlive, Launched, launch, millrace, scratch, until } from "../support/processes.js";

/** A job of these steps, which begin on line 4 of job.ts. */
function jobOf(steps: string, settings = "{}"): string {
  return scratch({
    "job.ts": `import { defineJob, fromArray, fromIterable } from "millrace";
import { files, print } from "millrace/connectors";
export default defineJob("mine", ${settings}, (job, options) => {
${steps}.to(print());
});`,
    "rows.csv": "id,amount\n1,5\n2,five\n",
  });
}

test.each([
  ["a missing job", "", ["nothing.ts"], 2, /there is no file nothing\.ts/],
  ["an unknown lab", "", ["hourly-tip"], 2, /not a job.*hourly-tips/],
  ["an unknown flag", "", ["hourly-tips", "--cuont", "5"], 2, /unknown option '--cuont'\n\(Did you mean --count\?\)/],
  ["a bad value", "", ["hourly-tips", "--parallelism", "0"], 2, /--parallelism.*from 1 to 1024/],
  ["a bad duration", "", ["hourly-tips", "--checkpoint-interval", "soon"], 2, /--checkpoint-interval is "soon"/],
  ["a missing file", "", ["hourly-tips", "--fares", "gone.csv"], 2, /gone\.csv/],
  ["a job that does not compile", "job.from(]", ["job.ts"], 2, /does not compile.*job\.ts:4:9/s],
  ["a missing import", "require('./gone.js')", ["job.ts"], 2, /Could not resolve "\.\/gone\.js".*job\.ts:4/s],
  ["a throw while it is built", "options.a.b", ["job.ts"], 1, /TypeError.*job\.ts:4:/s],
  [
    "an unreadable row",
    'job.from(files("rows.csv", { columns: { amount: "number" } }))',
    ["job.ts"],
    1,
    /rows\.csv, line 3.*amount/,
  ],
  ["an unusable key", "job.from(fromArray([{}])).keyBy((it) => it).reduce((a) => a)", ["job.ts"], 1, /keyBy.*key/],
  [
    "a throw",
    "job.from(fromArray([1])).map((n) => n.a.b).name('mend')",
    ["job.ts"],
    1,
    /3 times: in mend: TypeError.*job\.ts:4:/s,
  ],
  [
    "a stray throw",
    "job.from(fromArray([1])).map(() => void Promise.reject(new Error('stray')))",
    ["job.ts"],
    1,
    /stray.*job\.ts:4:/s,
  ],
  [
    "steps that differ by process",
    "job.from(fromArray([1])).name('p' + process.pid)",
    ["job.ts"],
    1,
    /other steps than were submitted/,
  ],
])("%s gives one message and a failing exit code", async (_, steps, args, exitCode, message) => {
  const { code, stderr } = await millrace(["run", ...args], { cwd: jobOf(steps) });
  const told = stderr.replace(/^(mine: |Restarted: ).*\n(\s+at .*\n)*/gm, "");
  expect(told).toMatch(message);
  expect(told.match(/^millrace: /gm)).toHaveLength(1);
  expect(told).not.toMatch(/dist\/|node:internal/);
  expect(code).toBe(exitCode);
});

test("a record of 20 MiB goes from one process to another, and is printed as one line", async () => {
  const steps = `job.from(fromArray([0, 1, 2, 3])).setParallelism(1).map((n) => String(n).repeat(n ? 5 : 20 * 2 ** 20))
    .keyBy((text) => text[0]).reduce((a) => a).rebalance().map((text) => text).setParallelism(2)`;
  const { code, stdout } = await millrace(["run", "job.ts", "-p", 2], { cwd: jobOf(steps) });
  const lines = stdout.trimEnd().split("\n").sort();
  expect(lines.slice(1)).toEqual(["11111", "22222", "33333"]);
  expect(lines[0] === "0".repeat(20 * 2 ** 20)).toBe(true);
  expect(code).toBe(0);
});

test("a job's own options become flags, and win over ours of the same name", async () => {
  const settings =
    '{ options: { name: { type: "string", help: "whom to greet" }, loud: { type: "boolean", default: true } } }';
  const cwd = jobOf("job.from(fromArray([options.name + options.loud]))", settings);
  const run = await millrace(["run", "--workers", 0, "job.ts", "--name", "Ada", "--loud", "false"], { cwd });
  expect([run.stdout, run.stderr]).toEqual([
    "Adafalse\n",
    expect.stringMatching(/^mine finished after .* in this process/m),
  ]);
  expect((await millrace(["run", "job.ts", "--help"], { cwd })).stdout).toMatch(/--name <string> +whom to greet/);
});

test("explain shows the tasks", async () => {
  const { stdout } = await millrace(["explain", "hourly-tips", "-p", 5, "--json"]);
  const tasks = JSON.parse(stdout).tasks.map(({ parallelism, inputs }) => [parallelism, inputs[0]?.routing]);
  expect(tasks).toEqual([
    [5, undefined],
    [5, "key"],
    [1, "key"],
  ]);
});

test("with no nats-server to be had, a job runs in one process and says so", async () => {
  const env = { PATH: "", XDG_CACHE_HOME: scratch(), NATS_SERVER_BIN: undefined };
  const { code, stdout, stderr } = await millrace(["run", "hourly-tips"], { env });
  expect(stderr).toMatch(/Running in one process.*NATS_SERVER_BIN/);
  expect([code, stdout.trimEnd().split("\n").length]).toEqual([0, 6]);
});

test.each([
  ["2.14.0", "on 3 workers"],
  ["2.9.10", "it is 2.9.10, and Millrace needs 2.10.0"],
])("a nats-server %s on PATH comes before the cache, if it is new enough", async (version, outcome) => {
  const folder = scratch();
  const used = join(folder, "used");
  const real = await findNatsServer(console.error);
  const script = `#!/bin/sh\n[ "$1" = --version ] && echo "nats-server: v${version}" && exit\n: >'${used}'\nexec '${real}' "$@"\n`;
  writeFileSync(join(folder, "nats-server"), script, { mode: 0o755 });
  const env = { PATH: folder, XDG_CACHE_HOME: scratch(), NATS_SERVER_BIN: undefined };
  const { code, stderr } = await millrace(["run", "hourly-tips"], { env });
  expect([code, existsSync(used)]).toEqual([0, version === "2.14.0"]);
  expect(stderr).toContain(outcome);
});

test.each([
  ["Ctrl-C", 130, (run: Launched) => run.kill("SIGINT")],
  ["kill -9", null, (run: Launched) => run.kill("SIGKILL")],
  ["a closed pipe", 0, (run: Launched) => run.child.stdout.destroy()],
  ["the loss of NATS", 1, (run: Launched) => process.kill(serverOf(run), "SIGKILL")],
])("after %s no process is left", async (_, exitCode, end) => {
  const run = launch(["run", "hourly-tips", "--endless", "--rate", 5000, "-p", 2]);
  await until("a row is printed", () => run.stdout);
  const started = descendants(run.pid);
  expect(run.workers()).toHaveLength(2);
  end(run);
  expect((await run.ended).code).toBe(exitCode);
  await until("they have all gone", () => !started.some(({ pid }) => isAlive(pid)));
});

function serverOf(run: Launched): number {
  return descendants(run.pid).find(({ command }) => /^\S*nats-server\S* -c/.test(command))!.pid;
}

test("a failure leaves no process, nor does a pipe into head", async () => {
  // A worker shares the command's stderr, so `ended` waits for any that is left.
  const piped = new Launched("/bin/sh", [
    "-c",
    '"$0" "$1" run hourly-tips --endless -p 1 | head -n 1',
    process.execPath,
    BIN,
  ]);
  expect(await piped.ended).toMatchObject({ code: 0, stdout: "(1577883600000,2013000089,76.0)\n" });

  const failing = launch(["run", "job.ts"], { cwd: jobOf("job.from(fromArray([1])).map(() => process.exit(3))") });
  const seen = new Set<number>();
  await until("it has failed", () => {
    for (const { pid } of descendants(failing.pid)) seen.add(pid);
    return !failing.running;
  });
  expect(await failing.ended).toMatchObject({ code: 1, stderr: expect.stringContaining("process.exit(3)") });
  expect(seen.size).toBeGreaterThanOrEqual(2);
  await until("they have all gone", () => ![...seen].some(isAlive));
});
