import type { Command } from "commander";
import type { Client } from "#runtime/cluster";
import { addressOf, type NatsFlags, natsFlags } from "./flags.js";

/** Declares a command that speaks to a cluster. */
export function clusterCommand(program: Command, usage: string, description: string): Command {
  const command = program.command(usage).description(description);
  for (const option of natsFlags()) command.addOption(option);
  return command;
}

export async function withClient(flags: NatsFlags, use: (client: Client) => Promise<void>): Promise<void> {
  const address = addressOf(flags);
  const [{ connectNats }, { Client }] = await Promise.all([import("#runtime/nats"), import("#runtime/cluster")]);
  const ports = await connectNats(address, { name: "millrace client" });
  try {
    await use(new Client(ports));
  } finally {
    await ports.close();
  }
}
