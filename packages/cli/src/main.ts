// The `millrace` command. Each command loads what it needs when it runs, so that all of them start quickly.
import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";
import { UsageError } from "#runtime/errors";
import { failureOf } from "#runtime/failure";
import { addInitCommand } from "./commands/init.js";
import { addJobCommands } from "./commands/job.js";
import { addLabCommands } from "./commands/lab.js";
import { addLookCommands } from "./commands/look.js";
import { addOperateCommands } from "./commands/operate.js";
import { addServeCommands } from "./commands/serve.js";
import { ClosedPipeError, flushed, note } from "./terminal/streams.js";

const program = new Command("millrace")
  .description("A stateful stream processor. Start with: millrace run hourly-tips")
  .version(createRequire(import.meta.url)("millrace/package.json").version)
  .enablePositionalOptions()
  .configureOutput({ outputError: (text, write) => write(text.replace(/^error:/, "millrace:")) })
  .exitOverride();
addInitCommand(program);
addJobCommands(program);
addServeCommands(program);
addLookCommands(program);
addOperateCommands(program);
addLabCommands(program);

/** 0: done. 1: the job, or the cluster, failed. 2: wrong usage. */
function exitCodeAfter(thrown: unknown): number {
  if (thrown instanceof CommanderError) return thrown.exitCode === 0 ? 0 : 2;
  if (thrown instanceof ClosedPipeError) return 0;
  note(`millrace: ${failureOf(thrown).message}`);
  return thrown instanceof UsageError ? 2 : 1;
}

process.on("uncaughtException", (thrown) => process.exit(exitCodeAfter(thrown)));
try {
  await program.parseAsync();
} catch (thrown) {
  process.exitCode = exitCodeAfter(thrown);
}
await flushed();
// A job's file may have left timers or connections open.
process.exit();
