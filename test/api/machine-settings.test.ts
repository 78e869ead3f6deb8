import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";

test("no result depends on the machine's zone or locale", () => {
  const script = join(import.meta.dirname, "machine-settings.fixture.ts");
  const printed = execFileSync(process.execPath, ["--conditions=millrace-source", "--import=tsx", script], {
    env: { ...process.env, TZ: "Pacific/Chatham", LC_ALL: "ar_EG.UTF-8" },
    encoding: "utf8",
  });
  expect(JSON.parse(printed)).toEqual({
    machine: { hour: 1, number: "١٢" },
    days: ["2024-03-31T00:00:00.000Z", "2024-03-30T23:00:00.000Z"],
    row: { a: "Sun 31 March 12:00", b: "1234.5" },
  });
});
