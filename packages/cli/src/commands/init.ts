import type { Command } from "commander";

export function addInitCommand(program: Command): void {
  program
    .command("init <folder>")
    .description("make a small project: a job, its test and a tsconfig")
    .action(async (folder: string) => (await import("../project/init.js")).init(folder));
}
