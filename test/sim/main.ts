// npm run sim -- --seeds 10000      runs seeds 1 to 10,000
// npm run sim -- --seed 42          runs one, and shows all that happens in it
import { setImmediate } from "node:timers/promises";
import { Command, Option } from "commander";
import { wholeNumber } from "../../packages/cli/src/commands/flags.js";
import { simulate } from "./simulate.js";

const number = wholeNumber(1, 2 ** 31);
const options = new Command("npm run sim --")
  .option("--seeds <n>", "how many seeds to run", number, 1000)
  .option("--from <seed>", "the first of them", number, 1)
  .option("--seed <seed>", "run just this one, and show its events", number)
  .addOption(new Option("--break <safeguard>").choices(["alignment", "manager-fencing", "task-fencing", "marker"]))
  .parse()
  .opts();

const [first, seeds] = options.seed ? [options.seed, 1] : [options.from, options.seeds];
let failed = 0;
let attempts = 0;
for (let seed = first; seed < first + seeds; seed++) {
  const verdict = await simulate(seed, { broken: options.break, show: options.seed && console.log });
  attempts += verdict.attempts;
  if (verdict.problem && ++failed) console.log(`seed ${seed} (${verdict.job}): ${verdict.problem}`);
  if ((seed - first + 1) % 1000 === 0) console.error(`${seed - first + 1} seeds run`);
  await setImmediate();
}
console.log(`${seeds - failed} of ${seeds} seeds passed, in ${attempts} attempts`);
process.exitCode = failed > 0 ? 1 : 0;
