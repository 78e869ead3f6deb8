// Starts what deploy/ describes as local processes. Commands, environment and NATS configuration are the files' own,
// but for addresses, ports and paths, which are moved to loopback and to a temporary folder.
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { connect } from "nats";
import { expect, onTestFinished, test } from "vitest";
import { Client } from "#runtime/cluster";
import { connectNats, findNatsServer } from "#runtime/nats";
import { committedLines, Launched, launch, scratch, until } from "../support/processes.js";
import { freePort } from "../support/server-process.js";
import { compose, DEPLOY, kustomization, workloads } from "./deploy-files.fixture.js";

const natsServer = await findNatsServer(console.error);

/** Stands in for a container engine. Each container's ports are free ones of loopback. */
class Machine {
  readonly folder = scratch();
  readonly secrets: Record<string, string>;
  private readonly ports = new Map<string, number>();

  constructor() {
    cpSync(join(DEPLOY, "make-secrets.sh"), join(this.folder, "make-secrets.sh"));
    execFileSync(join(this.folder, "make-secrets.sh"));
    const lines = readFileSync(join(this.folder, ".env"), "utf8").trim().split("\n");
    this.secrets = Object.fromEntries(lines.map((line) => line.split("=")));
  }

  async reserve(names: string[]): Promise<void> {
    for (const name of names)
      for (const port of [4222, 6222, 8222, 8081]) this.ports.set(`${name}:${port}`, await freePort());
  }

  address(name: string, port: number | string): string {
    const local = this.ports.get(`${name}:${port}`);
    if (!local) throw new Error(`no container has the address ${name}:${port}`);
    return `127.0.0.1:${local}`;
  }

  /** A command's word, a variable or a configuration file, as it must be for the container `self` here. */
  moved(text: string, self: string): string {
    return text
      .replace(/^8081$/, "0.0.0.0:8081")
      .replace(/([\w.-]+):([468]222|8081)\b/g, (_, host, port) =>
        this.address(host === "0.0.0.0" || host === "127.0.0.1" ? self : host.replace(/\.nats$/, ""), port),
      )
      .replace(/^\/etc\/nats|(?<=")\/data/g, (path) => join(this.folder, self, path))
      .replace(/^\/work/, this.folder);
  }

  start(self: string, command: string[], variables: Record<string, string>, configs: string[] = []): Launched {
    const args = command.map((word) => this.moved(word, self));
    const env = Object.fromEntries(Object.entries(variables).map(([name, value]) => [name, this.moved(value, self)]));
    if (args[0] !== "nats-server") return launch(args, { env, cwd: this.folder });
    for (const path of configs) {
      const copy = join(this.folder, self, "etc", path);
      cpSync(join(DEPLOY, path), copy);
      writeFileSync(copy, this.moved(readFileSync(copy, "utf8"), self));
    }
    return new Launched(natsServer, args.slice(1), { env });
  }

  async passes(name: string, port: number, path: string, process: Launched): Promise<void> {
    await until(`${name} passes ${path}`, () => {
      if (!process.running) throw new Error(`${name} has ended:\n${process.stderr}`);
      return fetch(`http://${this.address(name, port)}${path}`).then(
        ({ ok }) => ok,
        () => false,
      );
    });
  }

  api(name: string, path: string, body?: string): Promise<Response> {
    const headers = { authorization: `Bearer ${this.secrets.MILLRACE_HTTP_TOKEN}`, "content-type": "application/json" };
    return fetch(`http://${this.address(name, 8081)}${path}`, { headers, body, method: body ? "POST" : "GET" });
  }
}

/** The Flink training's published result. */
const HOURLY_TIPS = [
  "(1577883600000,2013000089,76.0)",
  "(1577887200000,2013000197,71.0)",
  "(1577890800000,2013000118,83.0)",
  "(1577894400000,2013000119,81.0)",
  "(1577898000000,2013000195,73.0)",
  "(1577901600000,2013000072,123.0)",
];

test("the Compose services run a job, and only the operator may submit one", async () => {
  const machine = new Machine();
  await machine.reserve(["nats", "manager", "worker", "cli"]);
  const up = (name, command = compose.services[name].command) => {
    const filled = (value) => value.replace(/\$\{(\w+)[^}]*\}/g, (_, secret) => machine.secrets[secret]);
    const env = Object.entries(compose.services[name].environment).map(([key, value]) => [key, filled(value)]);
    const configs = readdirSync(join(DEPLOY, "nats")).map((file) => `nats/${file}`);
    return machine.start(name, command, Object.fromEntries(env), configs);
  };
  const [nats, manager, worker] = ["nats", "manager", "worker"].map((name) => up(name));
  await machine.passes("nats", 8222, "/healthz", nats);
  for (const [name, process] of Object.entries({ manager, worker })) {
    await machine.passes(name, 8081, "/readyz", process);
    const [, , ...check] = compose.services[name].healthcheck.test;
    expect(
      (
        await new Launched(
          "node",
          check.map((word) => machine.moved(word, name)),
        ).ended
      ).code,
    ).toBe(0);
  }

  expect(await up("cli", ["submit", "hourly-tips", "--wait"]).ended).toMatchObject({ code: 0 });
  expect((await up("cli", ["logs", "hourly-tips"]).ended).stdout.trim().split("\n")).toEqual(HOURLY_TIPS);
  expect(await up("cli", ["savepoint", "hourly-tips", "/work/mine"]).ended).toMatchObject({ code: 0 });
  const { folder } = await (await machine.api("manager", "/api/jobs/hourly-tips/savepoint", "{}")).json();
  expect(existsSync(join(folder, "savepoint.json"))).toBe(true);
  expect((await fetch(`http://${machine.address("manager", 8081)}/api/jobs`)).status).toBe(401);
  expect((await machine.api("worker", "/api/jobs")).status).toBe(404);
  expect(nats.stderr).not.toContain("Violation");
  expect(statSync(join(machine.folder, ".env")).mode & 0o777).toBe(0o600);

  const servers = machine.address("nats", 4222);
  const asked = async (user, subject) => {
    const connection = await connect({ servers, user, pass: machine.secrets[`${user.toUpperCase()}_PASSWORD`] });
    onTestFinished(() => connection.close());
    return connection.request(subject, "", { timeout: 60_000 }).catch(({ code }) => code);
  };
  for (const subject of ["millrace.commands", "millrace.worker.any", "$KV.millrace.jobs.any"]) {
    // 503 is "no responders": in that account there is no such thing.
    expect([await asked("worker", subject), await asked("data", subject)]).toEqual(["PERMISSIONS_VIOLATION", "503"]);
  }
  await expect(connect({ servers })).rejects.toThrow(/Authorization/);

  const logged = manager.stderr
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(logged).toContainEqual(expect.objectContaining({ role: "manager", job: "hourly-tips", message: "finished" }));
  for (const secret of Object.values(machine.secrets)) expect(manager.stderr + worker.stderr).not.toContain(secret);
});

test("the Kubernetes pods pass their probes, and a job outlives a worker, a manager and a NATS server", async () => {
  const machine = new Machine();
  const described = workloads.flatMap(({ metadata, spec }) =>
    Array.from({ length: spec.replicas }, (_, n) => ({
      ...spec.template.spec.containers[0],
      pod: `${metadata.name}-${n}`,
    })),
  );
  await machine.reserve(described.map(({ pod }) => pod));
  const pods = new Map<string, Launched>();
  for (const { pod, command, args, env: entries } of described) {
    const env = {};
    for (const { name, value, valueFrom: from } of entries) {
      const given = value?.replace(/\$\((\w+)\)/g, (_, earlier) => env[earlier]);
      env[name] = given ?? (from.fieldRef ? pod : machine.secrets[from.secretKeyRef.key]);
    }
    pods.set(pod, machine.start(pod, command ?? args, env, kustomization.configMapGenerator[0].files));
  }
  for (const { pod, ports, startupProbe, livenessProbe, readinessProbe } of described) {
    for (const { httpGet } of [startupProbe ?? [], livenessProbe, readinessProbe].flat()) {
      const { containerPort } = ports.find(({ name }) => name === httpGet.port);
      await machine.passes(pod, containerPort, httpGet.path, pods.get(pod));
    }
  }

  const url = `nats://operator:${machine.secrets.OPERATOR_PASSWORD}@${machine.address("nats-1", 4222)}`;
  const ports = await connectNats({ url }, { name: "test" });
  onTestFinished(() => ports.close());
  const client = new Client(ports, { patienceMs: 100_000, pollMs: 50 });
  const flags = ["--endless", "--rate", 200, "--output", "out", "--format", "text", "--nats", url];
  expect(await launch(["submit", "hourly-tips", ...flags], { cwd: machine.folder }).ended).toMatchObject({ code: 0 });
  await client.until("hourly-tips", ({ state, workers }) => state === "running" && workers.length === 3);

  const terminate = async (pod) => {
    pods.get(pod).kill("SIGTERM");
    return (await pods.get(pod).ended).code;
  };
  expect(await terminate("worker-0")).toBe(0);
  const moved = await client.until("hourly-tips", ({ state, workers }) => state === "running" && workers.length === 2);
  expect(moved.state).toBe("running");

  const leads = async (pod) =>
    (await (await machine.api(pod, "/metrics")).text()).includes("millrace_manager_leading 1");
  const [leader, standby] = (await leads("manager-0")) ? ["manager-0", "manager-1"] : ["manager-1", "manager-0"];
  expect(await terminate(leader)).toBe(0);
  await until("the standby leads", () => leads(standby));
  await terminate("nats-0");

  const lines = () => committedLines(join(machine.folder, "out")).sort();
  const enough = Math.max(6, lines().length + 1);
  await until("more is written", () => lines().length >= enough);
  const written = lines();
  expect(written.slice(0, 6)).toEqual(HOURLY_TIPS);
  // Each hour once, and none missing.
  expect(written.map((line) => Number(line.slice(1, 14)))).toEqual(
    written.map((_, n) => 1577883600000 + n * 3_600_000),
  );
  for (const n of [0, 1, 2]) expect(pods.get(`nats-${n}`).stderr).not.toContain("Violation");
});
