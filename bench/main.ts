// `npm run bench`. docs/performance.md gives the method.
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { Command, InvalidArgumentError } from "commander";
import { stopPrograms } from "./harness/program.js";
import { classpathOf, hasJava } from "./jvm/maven.js";
import { MEASUREMENTS } from "./measurements/catalog.js";
import { type Effort, type Measurement, say } from "./measurements/measurement.js";
import { chartOf } from "./report/chart.js";
import { describeMachine, loadResults, pairings, type Result, saveResult } from "./report/results.js";
import { tablesOf } from "./report/tables.js";

const FULL = { rounds: 3, seconds: 5 };
const QUICK = { rounds: 1, seconds: 2 };
const CHART = fileURLToPath(new URL("../docs/performance.svg", import.meta.url));
const NAMES = MEASUREMENTS.map(({ name }) => name);
const GROUPS = [...new Set(MEASUREMENTS.flatMap(({ groups }) => groups))];

function positive(text: string): number {
  if (Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError("Give a number above 0.");
}

function whole(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number above 0.");
}

function names(text: string, earlier: string[] = []): string[] {
  const given = text.split(",");
  const unknown = given.find((name) => !NAMES.includes(name) && !GROUPS.includes(name));
  if (unknown === undefined) return [...earlier, ...given];
  throw new InvalidArgumentError(`There is no "${unknown}"; --help lists the names and groups.`);
}

const options = new Command("npm run bench --")
  .option("--only <names>", "measurements or groups, with commas between them", names)
  .option("--skip <names>", "measurements or groups to leave out", names)
  .option("--quick", `--rounds ${QUICK.rounds} --seconds ${QUICK.seconds}`)
  .option("--rounds <n>", `how often each run is made (default: ${FULL.rounds})`, whole)
  .option("--seconds <n>", `how long a run should be measured for (default: ${FULL.seconds})`, positive)
  .option("--scale <factor>", "multiply all sizes and durations, to try the harness out", positive, 1)
  .option("--parallelisms <list>", "those to try", (text) => text.split(",").map(whole), [1, 2, 3])
  .option("--no-flink", "measure Millrace alone, as happens without java and mvn")
  .option("--json", "print a JSON line for each measurement, and no tables")
  .option("--results <file>", "where results are kept", "bench/results.json")
  .option("--report", "measure nothing: print the kept results as Markdown, and draw docs/performance.svg")
  .addHelpText("after", `\nMeasurements: ${NAMES.join(", ")}\n\nGroups: ${GROUPS.join(", ")}`)
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2))
  .parse()
  .opts<
    Pick<Effort, "scale" | "parallelisms" | "flink"> &
      Partial<typeof FULL> & { only?: string[]; skip?: string[]; results: string } & Record<string, unknown>
  >();

function isChosen({ name, groups }: Measurement): boolean {
  const among = (list: string[]): boolean => [name, ...groups].some((word) => list.includes(word));
  return among(options.only ?? NAMES) && !among(options.skip ?? []);
}

function jsonLine(result: Result): string {
  const [best] = pairings([result]);
  if (!best) return JSON.stringify({ workload: result.name, ...result.figures });
  const [millrace, flink] = [best.millrace.rate, best.flink.rate].map(Math.round);
  return JSON.stringify({ workload: result.name, millrace, flink, ratio: Math.round(best.ratio * 1000) / 1000 });
}

function chooseEffort(): Effort {
  const profile = options.quick ? QUICK : FULL;
  const { rounds = profile.rounds, seconds = profile.seconds, scale, parallelisms } = options;
  const flink = options.flink && hasJava();
  if (flink) classpathOf("flink");
  else if (options.flink) console.error("Flink needs java and mvn on the PATH, so Millrace is measured alone.");
  return { rounds, seconds, scale, parallelisms, flink };
}

/** One measurement that fails does not cost the others, but it does set the exit code. */
async function measure(): Promise<void> {
  const effort = chooseEffort();
  const results: Result[] = [];
  const failed: string[] = [];
  for (const { name, groups, take } of MEASUREMENTS.filter(isChosen)) {
    console.error(`${name} (${Math.round(process.uptime())} s in)`);
    try {
      // A JVM is kept warm from one workload to the next.
      if (!groups.includes("throughput")) await stopPrograms();
      const figures = await take(effort);
      const result = { name, at: new Date().toISOString(), machine: describeMachine(), effort, figures };
      results.push(result);
      if (options.json) console.log(jsonLine(result));
      saveResult(options.results, result);
    } catch (error) {
      say(`failed: ${error instanceof Error ? error.message : error}`);
      failed.push(name);
      await stopPrograms();
    }
  }
  await stopPrograms();
  if (!options.json) console.log(`\n${tablesOf(results)}`);
  if (failed.length > 0) {
    console.error(`These failed: ${failed.join(", ")}`);
    process.exitCode = 1;
  }
}

function report(): void {
  const saved = loadResults(options.results);
  const results = MEASUREMENTS.filter(isChosen).flatMap(({ name }) => saved.filter((result) => result.name === name));
  if (results.length === 0) throw new Error(`${options.results} holds no results; run the benchmark first`);
  console.log(tablesOf(results));
  const compared = pairings(results).filter(({ ratio }) => Number.isFinite(ratio));
  if (compared.length > 0) writeFileSync(CHART, chartOf(compared));
}

for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => process.exit(130));
try {
  if (options.report) report();
  else await measure();
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
