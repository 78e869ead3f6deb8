import { defineConfig } from "vitest/config";
import base from "./vitest.config.js";

// The tests that need Chromium.
export default defineConfig({
  ...base,
  test: { ...base.test, include: ["test/browser/**/*.test.ts"], exclude: [], testTimeout: 300_000, maxWorkers: 1 },
});
