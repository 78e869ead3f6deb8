import type { Clock } from "./clock.js";
import type { Store } from "./store.js";
import type { Transport } from "./transport.js";

/** All that the manager, the workers and the tasks know of the outside world. */
export interface Ports {
  readonly transport: Transport;
  readonly store: Store;
  readonly clock: Clock;
}
