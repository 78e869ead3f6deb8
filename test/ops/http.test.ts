import { existsSync, readdirSync } from "node:fs";
import { request } from "node:http";
import { dirname, join } from "node:path";
import { defineJob } from "millrace";
import parseMetrics from "parse-prometheus-text-format";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Client, Manager, memoryPorts, prepareJob, Worker } from "#runtime/cluster";
import { InlineHost } from "#runtime/worker/host";
import { checkHost } from "../../packages/cli/src/http/guard.js";
import { serveManagerHttp } from "../../packages/cli/src/http/manager-server.js";
import { httpSettingsOf } from "../../packages/cli/src/http/settings.js";
import { launch, scratch, until } from "../support/processes.js";

const TOKEN = "a-token-for-this-test";
const ODD = '../<b>"a\\n" {x}.>*?#%';

/** Gives 1 to 30, and then nothing for ever. */
const thirty = {
  name: "thirty",
  bounded: false,
  splits: () => [{ id: "all", slot: 0 }],
  open: (_split, given = 0) => ({
    read: () => ({ values: given < 30 ? [++given] : [], position: given }),
  }),
};

const thirds = defineJob("thirds", (job) => {
  const isThird = (n, context) => n % 3 === 0 && ++context.counter('kept "so"\nfar').value > 0;
  job
    .from(thirty)
    .filter(isThird)
    .name(ODD)
    .to({ name: "discard", open: () => ({ write() {} }) });
});

/** Unlike fetch, it sends whatever headers it is given. */
function caller(url) {
  return (path, { body = undefined, method = body === undefined ? "GET" : "POST", ...headers } = {}) =>
    new Promise((done, fail) => {
      const all = { ...(method === "POST" && { "content-type": "application/json" }), ...headers };
      request(url, { path, method, headers: all, agent: false }, async (response) => {
        const text = Buffer.concat(await response.toArray()).toString();
        const json = response.headers["content-type"].includes("json") ? JSON.parse(text) : undefined;
        done({ status: response.statusCode, headers: response.headers, text, json });
      })
        .on("error", fail)
        .end(typeof body === "object" ? JSON.stringify(body) : body);
    });
}

async function serve(settings = {}) {
  const log = [];
  const record = (level, message, fields) => log.push({ level, message, ...fields });
  const server = await serveManagerHttp({ host: "127.0.0.1", port: 0, ...settings }, record);
  onTestFinished(server.close);
  return { server, log, call: caller(server.url) };
}

async function running(name, settings = {}) {
  const served = await serve(settings);
  const ports = memoryPorts();
  const manager = new Manager(ports, { id: "manager" });
  const worker = new Worker(ports, "worker-1", () => new InlineHost(ports, async () => thirds));
  onTestFinished(() => Promise.all([manager.close(), worker.close()]));
  served.server.attach(ports, manager);
  const client = new Client(ports, { pollMs: 10 });
  await client.untilWorkers(1);
  await client.submit(prepareJob(thirds, { name }), Buffer.from("code"), "run");
  await client.until(name, ({ records }) => records.read === 30);
  return { ...served, ports, manager, client, path: `/api/jobs/${encodeURIComponent(name)}` };
}

describe("the API", () => {
  test("shows, rescales, saves and stops a job, whatever its name", async () => {
    const savepointDir = scratch();
    const { call, path, client, log } = await running(ODD, { savepointDir });
    expect((await call("/api/jobs")).json).toMatchObject([{ name: ODD, records: { read: 30, written: 10 } }]);
    expect((await call("/api/workers")).json).toMatchObject([{ id: "worker-1", jobs: [{ name: ODD }] }]);
    expect((await call(`${path}/history`)).json).toBeInstanceOf(Array);

    expect((await call(`${path}/rescale`, { body: { parallelism: 2 } })).status).toBe(202);
    await client.until(ODD, ({ steps }) => steps[0].subtasks.length === 2);
    const { status, json: saved } = await call(`${path}/savepoint`, { body: {} });
    expect([status, dirname(saved.folder), readdirSync(savepointDir).length]).toEqual([201, savepointDir, 1]);
    expect(existsSync(join(saved.folder, "savepoint.json"))).toBe(true);

    expect((await call(`${path}/stop`, { method: "POST" })).status).toBe(202);
    await client.until(ODD);
    expect((await call(path)).json).toMatchObject({ state: "stopped", parallelism: 2 });
    expect(await call(`${path}/rescale`, { body: { parallelism: 3 } })).toMatchObject({ status: 409 });
    expect(log.map(({ level }) => level)).toEqual(["info", "info", "info", "warn"]);
  });

  test.each([
    ["stop", { drain: true }, "finished"],
    ["cancel", {}, "cancelled"],
  ])("%s %j ends a job that no path can name", async (action, body, state) => {
    const { call, client } = await running("..");
    await call(`/api/jobs/-/${action}?name=..`, { body });
    expect((await client.until("..")).state).toBe(state);
  });

  test("names what is wrong with a request, and leaves the job alone", async () => {
    const { call, path } = await running("thirds");
    for (const [to, options, status, error] of [
      ["/api/nothing", {}, 404, /nothing at this path/],
      ["/../package.json", {}, 404, /nothing at this path/],
      ["/api/jobs/other", {}, 404, /no job named "other"/],
      ["/api/jobs/other/stop", { body: {} }, 404, /no job named "other"/],
      ["/api/jobs/%ff", {}, 400, /percent-encoded/],
      ["/api/jobs", { body: {} }, 405, /use GET/],
      [`${path}/stop`, {}, 405, /use POST/],
      [`${path}/stop`, { body: "{" }, 400, /not JSON/],
      [`${path}/stop`, { body: "null" }, 400, /JSON object/],
      [`${path}/stop`, { body: { drain: "no" } }, 400, /true or false/],
      [`${path}/stop`, { body: { darin: true } }, 400, /no field "darin"/],
      [`${path}/stop`, { body: " ".repeat(5000) }, 413, /longer than/],
      [`${path}/stop`, { body: "{}", "content-type": "text/plain" }, 415, /application\/json/],
      [`${path}/rescale`, { body: { parallelism: 1.5 } }, 400, /whole number/],
      [`${path}/rescale`, { body: { parallelism: 1025 } }, 400, /1 to 1024/],
      [`${path}/savepoint`, { body: { folder: "elsewhere" } }, 400, /no field "folder"/],
      [`${path}/savepoint`, { body: {} }, 409, /--savepoint-dir/],
      [`${path}/stop`, { body: {}, origin: "https://other.example" }, 403, /other origins/],
    ]) {
      expect(await call(to, options), to).toMatchObject({ status, json: { error: expect.stringMatching(error) } });
    }
    expect((await call(path)).json).toMatchObject({ state: "running", halting: false, parallelism: 1 });
  });
});

test("metrics carry users' counters and keep their text in labels; a standby repeats none", async () => {
  const { call, ports, manager } = await running(ODD);
  const families = new Map(parseMetrics((await call("/metrics")).text).map((family) => [family.name, family]));
  expect(families.get("millrace_step_counter_total")).toMatchObject({
    type: "COUNTER",
    metrics: [{ value: "10", labels: { job_name: ODD, step_name: ODD, counter: 'kept "so"\nfar' } }],
  });
  const values = (name) => families.get(`millrace_${name}`).metrics.map(({ value }) => Number(value));
  expect(["step_records_out_total", "workers", "manager_leading"].map(values)).toEqual([[30, 10, 0], [1], [1]]);
  const manual = (await import("../../docs/monitoring.md?raw")).default;
  expect([...families.keys()].filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);

  const second = await serve();
  const statuses = () =>
    Promise.all(["/healthz", "/readyz", "/api/jobs"].map(async (to) => (await second.call(to)).status));
  expect(await statuses()).toEqual([200, 503, 503]);
  const standby = new Manager(ports, { id: "standby" });
  second.server.attach(ports, standby);
  expect(await statuses()).toEqual([200, 200, 200]);
  expect((await second.call("/metrics")).text.replace(/^#.*\n/gm, "")).toBe("millrace_manager_leading 0\n");
  standby.close();
  manager.close();
  expect(await statuses()).toEqual([200, 503, 503]);
});

describe("safe defaults", () => {
  test("an address beyond loopback needs a token", () => {
    vi.stubEnv("MILLRACE_HTTP_TOKEN", undefined);
    const hosts = [undefined, "80", ":80", "localhost:80", "[::1]:80"].map((http) => httpSettingsOf({ http }).host);
    expect(hosts).toEqual(["127.0.0.1", "127.0.0.1", "127.0.0.1", "localhost", "::1"]);
    for (const http of ["0.0.0.0:80", "[::]:80", "0:80", "192.0.2.1:80", "127.0.0.1.example:80"]) {
      expect(() => httpSettingsOf({ http }), http).toThrow(/needs a token/);
    }
    for (const http of ["", "host", "65536", "http://localhost:80"])
      expect(() => httpSettingsOf({ http })).toThrow(/HOST:PORT/);
    const folder = scratch({ good: `${TOKEN}\n`, short: "secret", empty: "" });
    const withFile = (file) => () => httpSettingsOf({ http: "0.0.0.0:80", httpTokenFile: join(folder, file) });
    expect(withFile("good")().token).toBe(TOKEN);
    for (const file of ["short", "empty"]) expect(withFile(file)).toThrow(/16 or more/);
    expect(withFile("missing")).toThrow(/cannot read the HTTP token/);
  });

  test("a token guards all but the page and the probes, and is never logged", async () => {
    const { call, log } = await serve({ token: TOKEN });
    for (const path of ["/api", "/api/jobs", "/api/workers", "/api/jobs/a", "/metrics", `/api?token=${TOKEN}`]) {
      for (const authorization of ["", "Bearer ", `Bearer ${TOKEN}x`, `Basic ${TOKEN}`]) {
        expect((await call(path, { authorization })).status, path).toBe(401);
      }
    }
    expect((await call("/api/jobs/a/stop", { body: {} })).status).toBe(401);
    expect((await call("/api", { authorization: `Bearer ${TOKEN}` })).status).toBe(200);
    expect((await call("/healthz")).status).toBe(200);
    expect((await call("/")).headers["content-security-policy"]).toContain("default-src 'self'");
    expect([log.length, JSON.stringify(log).includes(TOKEN)]).toEqual([25, false]);
  });

  test("a foreign Host or origin is refused", async () => {
    const { call, server } = await serve({ names: ["millrace.example"] });
    for (const [headers, status] of [
      [{ host: "localhost:9000" }, 200],
      [{ host: "[::1]:9000" }, 200],
      [{ host: "Millrace.example", origin: "https://millrace.example" }, 200],
      [{ origin: server.url, "sec-fetch-site": "same-origin" }, 200],
      [{ host: "other.example" }, 403],
      [{ host: "localhost.other.example" }, 403],
      [{ host: "127.0.0.1@other.example" }, 403],
      [{ host: "192.0.2.1" }, 403],
      [{ origin: "https://other.example" }, 403],
      [{ origin: "http://127.0.0.1:1" }, 403],
      [{ origin: "null" }, 403],
      [{ "sec-fetch-site": "same-site" }, 403],
      [{ "sec-fetch-site": "cross-site", "sec-fetch-mode": "navigate" }, 403],
    ]) {
      expect((await call("/api", headers)).status, JSON.stringify(headers)).toBe(status);
    }
    expect((await call("/", { "sec-fetch-site": "cross-site", "sec-fetch-mode": "navigate" })).status).toBe(200);
    // A server on every address is probed by its own.
    checkHost({ host: "192.0.2.1:8081" }, { host: "0.0.0.0" });
    expect(() => checkHost({ host: "other.example" }, { host: "0.0.0.0" })).toThrow(/--http-hosts/);
  });
});

test("run --ui serves the job on loopback, and a taken port is named", async () => {
  const run = launch(["run", "hourly-tips", "--endless", "--rate", 50, "--workers", 0, "--ui"]);
  const url = await until("it gives its address", () => /http:\/\/127\.0\.0\.1:\d+/.exec(run.stderr)?.[0]);
  await until("it has read", async () => (await caller(url)("/api/jobs")).json[0]?.records.read > 0);
  expect(await launch(["manager", "--nats", url.slice(7), "--http", url.slice(7)]).ended).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/cannot serve HTTP: .*EADDRINUSE/),
  });
});
