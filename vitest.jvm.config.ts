import { defineConfig } from "vitest/config";
import base from "./vitest.config.js";

// The tests that need Java. One file runs at a time, since a JVM keeps two cores busy while it starts.
export default defineConfig({
  ...base,
  test: {
    ...base.test,
    include: ["test/jvm/**/*.test.ts"],
    exclude: [],
    testTimeout: 600_000,
    hookTimeout: 600_000,
    maxWorkers: 1,
  },
});
