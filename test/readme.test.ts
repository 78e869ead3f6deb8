import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { millrace, ROOT } from "./support/processes.js";

const read = (path: string): string => readFileSync(join(ROOT, path), "utf8");

test("the README's job is the example, and gives the sums that the Flink training publishes", async () => {
  expect(read("README.md")).toContain(read("examples/tips.ts"));
  const { code, stdout } = await millrace(["run", "examples/tips.ts", "--workers", 0], { cwd: ROOT });
  const rows = stdout.split("\n").flatMap((line) => (line ? [JSON.parse(line)] : []));
  const firstHour = { start: 1577880000000, end: 1577883600000 };
  expect(code).toBe(0);
  expect(rows).toContainEqual({ ...firstHour, key: 2013000185, value: 33 });
  expect(rows).toContainEqual({ ...firstHour, key: 2013000108, value: 14 });
});

test("every link between pages leads to a file, and to a heading if it names one", () => {
  const docs = readdirSync(join(ROOT, "docs"), { recursive: true, encoding: "utf8" });
  const pages = ["README.md", ...docs.filter((name) => name.endsWith(".md")).map((name) => join("docs", name))];
  const anchorsOf = (page: string): string[] =>
    [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const links = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([\w./-]*)(?:#([\w-]+))?\)/g)].map(([, file, anchor]) => ({
      page,
      target: file ? join(dirname(page), file) : page,
      anchor,
    })),
  );
  expect(links.length).toBeGreaterThan(50);
  expect(
    links.filter(
      ({ target, anchor }) => !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor)),
    ),
  ).toEqual([]);
});
