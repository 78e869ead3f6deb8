import { defineConfig } from "vitest/config";

export default defineConfig({
  ssr: { resolve: { conditions: ["millrace-source", "node"] } },
  test: {
    include: ["packages/**/*.test.ts", "test/**/*.test.ts", "bench/**/*.test.ts"],
    exclude: ["test/jvm/**", "test/browser/**", "packages/cli/template/**", "**/node_modules/**"],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: 3,
  },
});
