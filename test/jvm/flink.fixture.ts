import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { classpathOf, FLINK_JVM_OPTIONS } from "../../bench/jvm/maven.js";
import { settled } from "../parity/answers.js";

/** These jobs are over before the optimising compiler would pay. */
const QUICK_START = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Xmx1g"];

/** Puts questions to Flink in one JVM, and gives its answers in the same order. millrace.parity.Main describes both. */
export async function askFlink(questions, signal) {
  const options = [...FLINK_JVM_OPTIONS, ...QUICK_START, "-Dfile.encoding=UTF-8", "-Duser.timezone=UTC"];
  const running = promisify(execFile)("java", [...options, "-cp", classpathOf("flink"), "millrace.parity.Main"], {
    maxBuffer: 2 ** 28,
    signal,
  });
  // If the JVM dies before it has read its input, its exit says why.
  running.child.stdin.on("error", () => {}).end(questions.map((question) => JSON.stringify(question)).join("\n"));
  const lines = (await running).stdout.trim().split("\n");
  const answers = new Map(lines.map((line) => JSON.parse(line)).map((answer) => [answer.name, answer]));
  return questions.map(({ name }) => {
    const { rows, error } = answers.get(name);
    // Flink numbers its unnamed tables as it goes.
    return { name, rows: rows && settled(rows), error: error?.replace(/\$\d+\*/g, "*") };
  });
}
