import { type FileHandle, open, rm, stat } from "node:fs/promises";
import { join, resolve } from "node:path";
import { type CommitId, type Sink, type SinkContext, type SinkWriter, UsageError } from "#runtime";
import { checkLineOptions, type LineOptions, type LineWriter, lineWriter } from "../format/lines.js";
import { explained, hasCode, syncFolder } from "./disk.js";
import { OutputFolder } from "./output-folder.js";

/** A file that is complete and durable, and waits for its checkpoint. */
interface StagedPart {
  readonly version: 1;
  readonly staged: string;
  readonly extension: string;
}

const BUFFERED_CHARACTERS = 128 * 1024;

/**
 * Writes each record exactly once, to `part-*` files that appear whole when a checkpoint completes. The default
 * format is JSON Lines. Every worker must see the same folder.
 */
export function fileSink<T>(folder: string, options: LineOptions<T> = {}): Sink<T> {
  if (typeof folder !== "string" || folder === "") throw new UsageError("fileSink needs the path of a folder");
  checkLineOptions(options);
  const { format = "jsonl" } = options;
  const extension = format === "jsonl" || format === "csv" ? format : "txt";
  return {
    name: "files",
    async check({ directory }) {
      const usable = await stat(resolve(directory, folder)).then(
        (found) => found.isDirectory(),
        (error) => !hasCode(error, "ENOTDIR"),
      );
      if (!usable) throw new UsageError(`the output folder ${folder} is a file, or lies below one; name a folder`);
    },
    async open(context) {
      const output = new OutputFolder(resolve(context.job.directory, folder), context.job, context.id);
      await output.claim().catch((error) => {
        throw explained(error, `write to ${folder}`);
      });
      return new PartWriter(output, lineWriter({ ...options, format }), extension, context);
    },
  };
}

class PartWriter<T> implements SinkWriter<T, StagedPart> {
  private buffered = "";
  private serial = 0;
  private current: { readonly name: string; readonly file: Promise<FileHandle> } | undefined;

  constructor(
    private readonly folder: OutputFolder,
    private readonly writer: LineWriter<T>,
    private readonly extension: string,
    private readonly context: SinkContext,
  ) {}

  write(values: T[]): Promise<void> | undefined {
    this.buffered += this.writer.lines(values);
    return this.buffered.length >= BUFFERED_CHARACTERS ? this.flush() : undefined;
  }

  async prepare(): Promise<StagedPart | undefined> {
    await this.flush();
    const { current } = this;
    if (!current) return undefined;
    this.current = undefined;
    const file = await current.file;
    await file.sync().finally(() => file.close());
    await syncFolder(this.folder.path);
    return { version: 1, staged: current.name, extension: this.extension };
  }

  commit({ staged, extension }: StagedPart, id: CommitId): Promise<void> {
    return this.folder.publish(staged, extension, id);
  }

  recovered(): Promise<void> {
    const { subtask, parallelism } = this.context;
    return this.folder.sweep((writer) => writer % parallelism === subtask);
  }

  async close(): Promise<void> {
    const { current } = this;
    this.current = undefined;
    this.buffered = "";
    const file = await current?.file.catch(() => undefined);
    await file?.close();
    if (current && file) await rm(join(this.folder.path, current.name), { force: true });
  }

  private async flush(): Promise<void> {
    if (this.buffered === "") return;
    const text = this.current ? this.buffered : this.writer.header() + this.buffered;
    this.buffered = "";
    if (!this.current) {
      const name = this.folder.stagedName(this.context.subtask, this.serial++);
      this.current = { name, file: open(join(this.folder.path, name), "ax") };
    }
    await (await this.current.file).appendFile(text);
  }
}
