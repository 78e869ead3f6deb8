// The JSON API. docs/http-api.md describes it. There is no route that submits a job, so none that runs a caller's code.
import { randomBytes } from "node:crypto";
import { createRequire } from "node:module";
import { join } from "node:path";
import type { Client, JobStatus } from "#runtime/cluster";
import { UsageError } from "#runtime/errors";
import { KEY_GROUPS } from "#runtime/key/key-group";
import { type Answer, type Call, HttpError, json, type Route } from "./route.js";

export function apiRoutes(client: () => Client, savepointDir: string | undefined): Route[] {
  const { version } = createRequire(import.meta.url)("millrace/package.json");
  const saving = new Set<string>();

  const get = (path: string, value: (name: string) => unknown): Route => ({
    method: "GET",
    path,
    answer: async ({ name }) => json(await refusedAs(404, value(name))),
  });
  const post = (
    action: string,
    fields: string[],
    act: (job: JobStatus, body: Call["body"]) => Promise<Answer>,
  ): Route => ({
    method: "POST",
    path: `/api/jobs/*/${action}`,
    async answer({ name, body }) {
      const unknown = Object.keys(body).find((field) => !fields.includes(field));
      if (unknown !== undefined) throw new HttpError(400, `${action} has no field ${JSON.stringify(unknown)}`);
      return refusedAs(409, act(await refusedAs(404, client().call("status", name)), body));
    },
  });
  const accepted = async (name: string, asking: Promise<void>): Promise<Answer> => {
    await asking;
    return json(await client().call("status", name), 202);
  };

  return [
    get("/api", () => ({ version, now: Date.now(), savepoints: savepointDir !== undefined })),
    get("/api/jobs", () => client().call("jobs")),
    get("/api/workers", () => client().call("workers")),
    get("/api/jobs/*", (name) => client().call("status", name)),
    get("/api/jobs/*/history", (name) => client().call("history", name)),
    post("stop", ["drain"], ({ name }, { drain = false }) => {
      if (typeof drain !== "boolean") throw new HttpError(400, "drain must be true or false");
      return accepted(name, client().call("stop", name, drain));
    }),
    post("cancel", [], ({ name }) => accepted(name, client().call("cancel", name))),
    post("rescale", ["parallelism"], ({ name }, { parallelism }) => {
      if (
        typeof parallelism !== "number" ||
        !Number.isInteger(parallelism) ||
        parallelism < 1 ||
        parallelism > KEY_GROUPS
      ) {
        throw new HttpError(400, `parallelism must be a whole number from 1 to ${KEY_GROUPS}`);
      }
      return accepted(name, client().call("rescale", name, parallelism));
    }),
    post("savepoint", [], async ({ name }) => {
      if (savepointDir === undefined) throw new HttpError(409, "start the manager with --savepoint-dir to allow this");
      if (saving.has(name)) throw new HttpError(409, "a savepoint of this job is being taken already");
      saving.add(name);
      try {
        const folder = join(savepointDir, folderFor(name));
        return json({ name, folder, checkpoint: await client().savepoint(name, folder) }, 201);
      } finally {
        saving.delete(name);
      }
    }),
  ];
}

/** The caller has no say in where it goes, and a job's name cannot lead out of the folder. */
function folderFor(job: string): string {
  const time = new Date().toISOString().replace(/[-:]|\.\d+/g, "");
  return `${job.replace(/\W+/g, "-").replace(/^-|-$/g, "") || "job"}-${time}-${randomBytes(2).toString("hex")}`;
}

async function refusedAs<T>(status: number, result: T): Promise<Awaited<T>> {
  try {
    return await result;
  } catch (thrown) {
    throw thrown instanceof UsageError ? new HttpError(status, thrown.message) : thrown;
  }
}
