// `npm run bench`. docs/performance.md gives the method.
import { Command, InvalidArgumentError } from "commander";
import { stopPrograms } from "./harness/program.js";
import { classpathOf, hasJava } from "./jvm/maven.js";
import { MEASUREMENTS } from "./measurements/catalog.js";
import { type Effort, type Measurement, say } from "./measurements/measurement.js";
import { WORKLOADS } from "./measurements/workloads.js";
import { profile } from "./profile/profile.js";
import { writePage } from "./report/page.js";
import { describeMachine, loadResults, pairings, type Result, saveResult } from "./report/results.js";
import { tablesOf } from "./report/tables.js";

const FULL = { rounds: 3, seconds: 3, scale: 1, parallelisms: [1, 2, 3] };
const QUICK = { rounds: 1, seconds: 0, scale: 0.03, parallelisms: [3] };
const RESULTS = "bench/results.json";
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
  .option("--rounds <n>", `how many runs a median is taken of (default: ${FULL.rounds})`, whole)
  .option("--seconds <n>", `how long a run should be measured for (default: ${FULL.seconds})`, positive)
  .option("--parallelisms <list>", `those to try (default: ${FULL.parallelisms})`, (text) => text.split(",").map(whole))
  .option("--no-flink", "measure Millrace alone, as happens without java and mvn")
  .option("--quick", "one tiny run of each, which shows that it works and the checksums agree, and is not kept")
  .option("--scale <factor>", `multiply all fixed sizes (default: 1, or ${QUICK.scale} with --quick)`, positive)
  .option("--json", "print a JSON line for each measurement, and no tables")
  .option("--results <file>", `where results are kept (default: ${RESULTS})`)
  .option("--report", "measure nothing: put the kept results into docs/performance.md, and draw its chart")
  .option("--profile <folder>", "measure nothing: write CPU profiles of Millrace's workers there, and sum them up")
  .addHelpText("after", `\nMeasurements: ${NAMES.join(", ")}\n\nGroups: ${GROUPS.join(", ")}`)
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2))
  .parse()
  .opts<
    Partial<typeof FULL> &
      Partial<Record<"only" | "skip", string[]> & Record<"results" | "profile", string>> &
      Record<"flink" | "quick" | "json" | "report", boolean>
  >();
const resultsFile = options.results ?? (options.quick ? undefined : RESULTS);

type Named = Omit<Measurement, "take">;

function isAmong({ name, groups }: Named, list: readonly string[] = []): boolean {
  return [name, ...groups].some((word) => list.includes(word));
}

function isChosen(measurement: Named): boolean {
  const asked = options.only ? isAmong(measurement, options.only) : !measurement.onRequest;
  return asked && !isAmong(measurement, options.skip);
}

function jsonLine(result: Result): string {
  const [best] = pairings([result]);
  if (!best) return JSON.stringify({ workload: result.name, ...result.figures });
  const [millrace, flink] = [best.millrace.rate, best.flink.rate].map(Math.round);
  return JSON.stringify({ workload: result.name, millrace, flink, ratio: Math.round(best.ratio * 1000) / 1000 });
}

function chooseEffort(): Effort {
  const { rounds, seconds, scale, parallelisms } = { ...(options.quick ? QUICK : FULL), ...options };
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
      const earlier = resultsFile ? loadResults(resultsFile).find((saved) => saved.name === name) : undefined;
      const figures = await take(effort, earlier?.figures);
      const result = { name, at: new Date().toISOString(), machine: describeMachine(), effort, figures };
      if (options.json) console.log(jsonLine(result));
      results.push(resultsFile ? saveResult(resultsFile, result) : result);
    } catch (error) {
      say(`failed: ${error instanceof Error ? error.message : error}`);
      failed.push(name);
      await stopPrograms();
    }
  }
  await stopPrograms();
  console.error(`Done in ${Math.round(process.uptime())} s`);
  if (!options.json) console.log(`\n${tablesOf(results)}`);
  if (failed.length > 0) {
    console.error(`These failed: ${failed.join(", ")}`);
    process.exitCode = 1;
  }
}

function report(): void {
  const file = resultsFile ?? RESULTS;
  const saved = loadResults(file);
  const wanted = MEASUREMENTS.filter((measurement) => !isAmong(measurement, options.skip));
  const missing = wanted.filter(({ name }) => !saved.some((result) => result.name === name)).map(({ name }) => name);
  if (missing.length > 0) {
    throw new Error(`the page would lose results that ${file} lacks; measure these, or --skip them: ${missing.join()}`);
  }
  const results = wanted.flatMap(({ name }) => saved.filter((result) => result.name === name));
  writePage(results);
  console.log(tablesOf(results));
}

async function profileOne(folder: string): Promise<void> {
  const workloads = WORKLOADS.filter(isChosen);
  if (workloads.length !== 1) throw new Error("--profile needs one workload of the group throughput, given by --only");
  options.flink = false;
  console.log(await profile(workloads[0], chooseEffort(), folder));
}

for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => process.exit(130));
try {
  if (options.report) report();
  else if (options.profile) await profileOne(options.profile);
  else await measure();
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
