import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Browser } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { launch, millrace, scratch, until } from "../support/processes.js";
import { freePort } from "../support/server-process.js";
import { launchChromium } from "./chromium.fixture.js";

const MARKUP = '<img src=x class="from-data">';
const TOKEN = "a-token-for-this-test";

/** Every record has one key, whose text is markup. With --fail, the job fails at its first record. */
const JOB = `
import { defineJob, FatalError } from "millrace";
const MARKUP = ${JSON.stringify(MARKUP)};
const ticks = {
  name: "ticks",
  bounded: false,
  splits: () => [{ id: "all", slot: 0 }],
  open: (_, next = 0) => ({ read: (limit) => ({ values: Array.from({ length: limit }, () => next++), position: next }) }),
};
export default defineJob("skewed", { parallelism: 2, options: { fail: { type: "boolean" } } }, (job, { fail }) => {
  job
    .from(ticks, { rate: 400, time: () => Date.now() })
    .map((n, context) => {
      if (fail) throw new FatalError(MARKUP);
      context.counter("seen").value++;
      return n;
    })
    .keyBy(() => MARKUP)
    .reduce((a) => a)
    .name(MARKUP)
    .to({ name: "discard", open: () => ({ write() {} }) });
});`;

let browser: Browser;
beforeAll(async () => {
  browser = await launchChromium();
});
afterAll(() => browser?.close());

async function startCluster(workers: number, port: number, env = {}) {
  const cwd = scratch({ "job.ts": JOB });
  const process = launch(["cluster", "--workers", workers, "--http", port, "--json"], { cwd, env });
  const { url, http } = JSON.parse(await until("the cluster is up", () => process.stdout));
  const command = async (...args) => {
    const { code, stdout, stderr } = await millrace([...args, "--nats", url], { cwd });
    expect(code, stderr).toBe(0);
    return stdout;
  };
  return { process, http, command };
}

/** The test fails if the page throws, breaks its content policy, or asks any other server. */
async function openPage(http: string) {
  const page = await browser.newPage({ viewport: { width: 1360, height: 900 } });
  page.setDefaultTimeout(120_000);
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => /Content.Security.Policy/.test(message.text()) && faults.push(message.text()));
  page.on("request", (request) => request.url().startsWith(`${http}/`) || faults.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  const panel = (name) => page.getByRole("region", { name, exact: true });
  const press = (name) => page.getByRole("button", { name, exact: true }).click();
  return { page, panel, press };
}

test("a job is shown, explained, rescaled, saved and stopped, and its text stays text", async () => {
  const { http, command } = await startCluster(2, 0);
  const { page, panel, press } = await openPage(http);
  await page.goto(http);
  await page.getByText("No jobs yet").waitFor();
  await panel("Workers").locator(".worker").nth(1).waitFor();

  const name = `${MARKUP}/?#%`;
  const status = async () => JSON.parse(await command("status", name, "--json"));
  await command("submit", "job.ts", "--name", name);
  await panel("Jobs").getByRole("link", { name }).click();
  await panel("Diagnosis").getByText(`The key '${MARKUP}' is hot`).waitFor();
  expect(await page.title()).toBe(`${name} · Millrace`);

  const graph = panel("Graph");
  expect(await graph.locator(".label").allTextContents()).toEqual(["ticks", "map", MARKUP, "discard"]);
  expect(await graph.locator(".routing").allTextContents()).toEqual(["by key"]);
  const { steps } = await status();
  expect(await graph.locator(".worker").evaluateAll((tags) => tags.map((tag) => tag.title))).toEqual(
    [steps[0], steps[2]].flatMap(({ subtasks }) =>
      subtasks.map((one) => `Subtask ${one.subtask} runs on worker ${one.worker}`),
    ),
  );
  for (const chart of ["Records a second", "Watermark lag", "Back-pressure", "State entries"]) {
    await panel(chart).locator("canvas").waitFor();
  }
  await panel("State entries").locator(".u-over").hover();
  await panel("State entries").getByText("UTC · 1 entries").waitFor();
  await panel("Checkpoints")
    .getByText(/^#\d+$/)
    .first()
    .waitFor();
  await panel("Steps").getByRole("button", { name: "map" }).click();
  await panel("Steps")
    .locator(".subtask")
    .getByText(/^seen \d/)
    .waitFor();
  expect(await page.locator(".from-data").count()).toBe(0);

  await press("Rescale");
  await page.getByLabel("Parallelism").fill("3");
  // What was typed must outlast the page's next update.
  const before = await panel("Steps").textContent();
  await until("the page is updated", async () => (await panel("Steps").textContent()) !== before);
  await press("Rescale the job");
  await graph.locator(".worker").nth(5).waitFor();

  await press("Savepoint");
  await press("Take a savepoint");
  const folder = (await page.locator("dialog pre").textContent()).replace("--from ", "");
  expect(existsSync(join(folder, "savepoint.json"))).toBe(true);
  await press("Close");

  await press("Stop");
  await press("Stop the job");
  await page.locator("h1 .pill.stopped").waitFor();
  expect(await status()).toMatchObject({ state: "stopped", parallelism: 3 });
  expect(await page.getByRole("button", { name: "Rescale" }).isDisabled()).toBe(true);

  await command("submit", "job.ts", "--name", "..", "--fail");
  await page.getByRole("link", { name: "Cluster" }).click();
  await panel("Jobs").getByRole("link", { name: "..", exact: true }).click();
  await panel("Errors").getByText(MARKUP).waitFor();
  expect(await page.locator(".from-data").count()).toBe(0);

  await page.setViewportSize({ width: 390, height: 800 });
  expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(390);
});

test("it asks for the token, and says when it is loading, empty or disconnected", async () => {
  const [port, env] = [await freePort(), { MILLRACE_HTTP_TOKEN: TOKEN }];
  const { http, process } = await startCluster(0, port, env);
  const { page, press } = await openPage(http);
  await page.goto(`${http}/#/job?name=absent`);
  await page.getByLabel("Token").fill("not it");
  await press("Sign in");
  await page.getByText("That is not this cluster's token.").waitFor();
  await page.getByLabel("Token").fill(TOKEN);
  await press("Sign in");
  await page.getByText("No such job").waitFor();

  const loading = page.getByText("Loading…").waitFor();
  await page.route("**/api/jobs", (route) => loading.then(() => route.continue()), { times: 1 });
  await page.getByRole("link", { name: "Cluster" }).click();
  await loading;
  await page.getByText("No workers").waitFor();

  process.kill("SIGTERM");
  await process.ended;
  await page.getByRole("alert").getByText("Disconnected").waitFor();
  expect(await page.getByText("No jobs yet").isVisible()).toBe(true);
  await startCluster(0, port, env);
  await page.getByRole("alert").waitFor({ state: "detached" });
});
