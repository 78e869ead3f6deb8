// The labs' helpers.
import { statSync } from "node:fs";
import { resolve } from "node:path";
import { inspect } from "node:util";
import { type Command, Option } from "commander";
import { labs } from "#labs/catalog";
import type { Comparison, Solution, Verdict } from "#labs/check/verdict";
import type { Seeding } from "#labs/web/seed";
import { UsageError } from "#runtime/errors";
import { failureOf } from "#runtime/failure";
import { count, table } from "../terminal/figures.js";
import { emit, emitJson, plain } from "../terminal/streams.js";
import { jsonOption, wholeNumber } from "./flags.js";

interface Flags {
  readonly json?: boolean;
}

const SHOWN_RESULTS = 10;
const MOST_EVENTS = 1_000_000_000;

export function addLabCommands(program: Command): void {
  const lab = program.command("lab").description("list the labs, check your own solution to one, or seed its input");
  lab.command("list").description("list the labs").addOption(jsonOption()).action(list);
  lab
    .command("check <lab> <file>")
    .description("run your own solution against a lab's cases")
    .addOption(jsonOption())
    .action(check);
  lab
    .command("seed <lab>")
    .description("fill a Kafka topic or a JetStream stream with a web lab's generated events")
    .option("--kafka <brokers>", "Kafka's brokers, as host:port[,…]")
    .option("--topic <name>", "the topic, created if missing (default: web-events)")
    .option("--partitions <n>", "of a topic that is created (default: 3)", wholeNumber(1, 1024))
    .option("--stream <name>", "the stream, created if missing")
    .option("--subject <name>", "one of the stream's subjects (default: its name and .events)")
    .addOption(new Option("--nats <url>", "the server that has the stream").env("NATS_URL"))
    .option("--count <n>", "how many events (default: 1800)", wholeNumber(0, MOST_EVENTS))
    .option(
      "--first <n>",
      "the first event's number, to go on from an earlier seeding (default: 1)",
      wholeNumber(1, MOST_EVENTS),
    )
    .addOption(jsonOption())
    .action(seed);
}

function list({ json }: Flags): Promise<void> {
  return json ? emitJson(labs) : emit(table([["LAB", "TASK"], ...labs.map(({ name, summary }) => [name, summary])]));
}

async function check(lab: string, file: string, { json }: Flags): Promise<void> {
  const [{ exercises }, { judge }] = await Promise.all([import("#labs/check/cases"), import("#labs/check/verdict")]);
  const exercise = exercises.get(lab);
  if (!exercise) throw new UsageError(`there are no cases for ${lab}; name one of ${[...exercises.keys()].join(", ")}`);
  const solution = await loadSolution(file, exercise.inputs);

  const verdicts: Verdict[] = [];
  for (const testCase of exercise.cases) {
    const verdict = await judge(solution, exercise, testCase);
    verdicts.push(verdict);
    if (!json) await emit(report(verdict));
  }
  const passed = verdicts.filter(({ problems }) => problems.length === 0).length;
  if (passed < verdicts.length) process.exitCode = 1;
  if (!json) return emit(`\n${passed} of ${count(verdicts.length, "case")} passed\n`);
  const cases = verdicts.map((verdict) => ({ name: verdict.name, problems: problemsOf(verdict) }));
  return emitJson({ lab, passed: passed === verdicts.length, cases });
}

async function seed(lab: string, { json, ...seeding }: Flags & Seeding): Promise<void> {
  const names = labs.map(({ name }) => name).filter((name) => name.startsWith("web-"));
  if (!names.includes(lab))
    throw new UsageError(`${lab} is not a lab that reads a topic or a stream; name one of ${names.join(", ")}`);
  const { events, target } = await (await import("#labs/web/seed")).seed(seeding);
  return json ? emitJson({ lab, events, target }) : emit(`wrote ${count(events, "event")} to ${target}\n`);
}

async function loadSolution(file: string, inputs: readonly string[]): Promise<Solution> {
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) throw new UsageError(`there is no file ${file}`);
  const [{ bundleJob }, { importBundle }] = await Promise.all([import("../job/bundle.js"), import("../job/load.js")]);
  const exported = await importBundle(await bundleJob(resolve(file)));
  const solution = (exported.solve ?? exported.default) as Solution | undefined;
  if (typeof solution === "function" || typeof solution?.build === "function") return solution;
  throw new UsageError(`${file} exports no solution; write: export function solve(${inputs.join(", ")}) { return … }`);
}

function problemsOf({ problems, thrown }: Verdict): string[] {
  return problems.map((problem) => (thrown === undefined ? problem : `${problem}: ${failureOf(thrown).message}`));
}

function report(verdict: Verdict): string {
  if (verdict.problems.length === 0) return `ok    ${verdict.name}\n`;
  const details = [...problemsOf(verdict), ...sideBySide(verdict.results)].join("\n").trimEnd();
  return `FAIL  ${verdict.name}\n${plain(details).replace(/^/gm, "      ")}\n`;
}

/** The results that differ come first, and are marked. */
function sideBySide(results: readonly Comparison[]): string[] {
  if (results.every(({ agree }) => agree)) return [];
  const show = (result: unknown): string =>
    result === undefined ? "(nothing)" : inspect(result, { breakLength: Number.POSITIVE_INFINITY, compact: true });
  const rows = results
    .toSorted((a, b) => Number(a.agree) - Number(b.agree))
    .slice(0, SHOWN_RESULTS)
    .map(({ expected, actual, agree }) => [agree ? "" : "x", show(expected), show(actual)]);
  const more = results.length > rows.length ? `and ${count(results.length - rows.length)} more` : "";
  return [table([["", "EXPECTED", "ACTUAL"], ...rows]) + more];
}
