import { connectors } from "../connectors/measurements.js";
import { backPressure } from "./back-pressure.js";
import { costs, generators, plainLoops } from "./baselines.js";
import { fileConnectors } from "./files.js";
import { largeState } from "./large-state.js";
import { latency } from "./latency.js";
import type { Measurement } from "./measurement.js";
import { recovery } from "./recovery.js";
import { soak } from "./soak.js";
import { throughput } from "./throughput.js";
import { timers } from "./timers.js";
import { firstResult, largeLab } from "./whole-commands.js";

/** Everything that `npm run bench` measures, in the order it does so. */
export const MEASUREMENTS: readonly Measurement[] = [
  ...throughput,
  generators,
  firstResult,
  latency,
  recovery,
  plainLoops,
  largeLab,
  ...costs,
  backPressure,
  largeState,
  timers,
  ...connectors,
  fileConnectors,
  soak,
];
