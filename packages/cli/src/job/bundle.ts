import { readFileSync, statSync } from "node:fs";
import { basename, dirname, extname, parse, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { type BuildFailure, build, formatMessages, type Plugin, stop } from "esbuild";
import { labs } from "#labs/catalog";
import { UsageError } from "#runtime/errors";
import { ENGINE_MARK } from "./load.js";

const JOB_FILE = /^\.([cm]?[jt]s|sql)$/;

/** Millrace itself stays out of a bundle: each worker supplies its own. */
const engineOutside: Plugin = {
  name: "millrace",
  setup: (bundler) =>
    bundler.onResolve({ filter: /^millrace(\/[a-z]+)?$/ }, ({ path }) => ({
      path: ENGINE_MARK + path,
      external: true,
    })),
};

/** The file that `<job>` on the command line stands for. */
export function findJob(job: string): string {
  const lab = labs.find(({ name }) => name === job);
  if (lab) return lab.file;
  const isFile = statSync(job, { throwIfNoEntry: false })?.isFile();
  if (isFile && JOB_FILE.test(extname(job))) return resolve(job);
  if (!isFile && JOB_FILE.test(extname(job))) throw new UsageError(`there is no file ${job}`);
  const names = labs.map(({ name }) => name).join(", ");
  throw new UsageError(`${job} is not a job; give a .ts, .js or .sql file, or one of the labs: ${names}`);
}

/** One ES module that holds a job's file and all it imports, with a source map that points at the user's own lines. */
export async function bundleJob(file: string): Promise<Uint8Array> {
  const [url, path, folder] = [pathToFileURL(file).href, file, dirname(file)].map((text) => JSON.stringify(text));
  const { root } = parse(file);
  try {
    const { outputFiles } = await build({
      ...(extname(file) === ".sql" ? { stdin: { contents: sqlModule(file) } } : { entryPoints: [file] }),
      bundle: true,
      write: false,
      format: "esm",
      platform: "node",
      target: "node20",
      outfile: resolve(root, "job.mjs"),
      sourcemap: "inline",
      sourceRoot: pathToFileURL(root).href,
      sourcesContent: false,
      loader: { ".sql": "text" },
      // The bundle is loaded from a temporary file, which is of no use to code that asks where it is.
      define: {
        "import.meta.url": url,
        "import.meta.filename": path,
        "import.meta.dirname": folder,
        __filename: path,
        __dirname: folder,
      },
      banner: {
        js: `import { createRequire as __require_from } from "node:module"; const require = __require_from(${url});`,
      },
      plugins: [engineOutside],
      logLevel: "silent",
    });
    return outputFiles[0].contents;
  } catch (thrown) {
    const { errors } = thrown as BuildFailure;
    if (!errors?.length) throw thrown;
    const [message] = await formatMessages([{ ...errors[0], notes: [] }], { kind: "error", color: false });
    throw new UsageError(`the job does not compile: ${message.replace(/^.*?\[ERROR\] /, "").trimEnd()}`);
  } finally {
    await stop();
  }
}

/** The variables that the script names are read here, where it is submitted. Any that are not set here are read on the workers. */
function sqlModule(file: string): string {
  const text = decode(readFileSync(file));
  const named = [...text.matchAll(/\$\{(\w+)(?:\}|:-)/g)].map(([, name]) => [name, process.env[name]]);
  const [name, fileName] = [basename(file, ".sql"), basename(file)].map((part) => JSON.stringify(part));
  return `import { sqlJob } from "millrace/sql";
const env = { ...process.env, ...${JSON.stringify(Object.fromEntries(named))} };
export default sqlJob(${JSON.stringify(text)}, { name: ${name}, fileName: ${fileName}, env });`;
}

/** Editors on Windows save UTF-16, or the system's code page. */
function decode(bytes: Buffer): string {
  const utf16 = { fffe: "utf-16le", feff: "utf-16be" }[bytes.toString("hex", 0, 2)];
  try {
    return new TextDecoder(utf16 ?? "utf-8", { fatal: true }).decode(bytes);
  } catch {
    throw new UsageError("the SQL file is not in UTF-8; save it again in that encoding");
  }
}
