import { ClusterError } from "#runtime/errors";
import type { NatsPorts } from "#runtime/nats";

/** A manager or worker may be started at the same moment as its NATS. */
export const START_PATIENCE_MS = 60_000;

/** Rejects if the server ends the connection for good, as when the login is withdrawn. */
export async function lost(ports: NatsPorts): Promise<never> {
  const reason = await ports.closed;
  if (reason === undefined) return new Promise(() => {});
  throw new ClusterError(`NATS has closed the connection: ${reason}`);
}
