import { type Entry, LOG_ENTRIES, type Store } from "../store.js";

export class MemoryStore implements Store {
  private readonly entries = new Map<string, Entry>();
  private readonly contents = new Map<string, Uint8Array>();
  private readonly logs = new Map<string, Entry[]>();
  private revision = 0;

  async get(key: string): Promise<Entry | undefined> {
    return this.entries.get(key);
  }

  async swap(key: string, value: Uint8Array, revision: number): Promise<number | undefined> {
    if ((this.entries.get(key)?.revision ?? 0) !== revision) return undefined;
    this.entries.set(key, this.entry(value));
    return this.revision;
  }

  async keys(prefix: string): Promise<string[]> {
    return under(prefix, this.entries.keys());
  }

  async writeBlob(name: string, bytes: Uint8Array): Promise<void> {
    this.contents.set(name, new Uint8Array(bytes));
  }

  async readBlob(name: string, length: number): Promise<Uint8Array | undefined> {
    const bytes = this.contents.get(name);
    return bytes?.length === length ? bytes : undefined;
  }

  async blobs(prefix: string): Promise<string[]> {
    return under(prefix, this.contents.keys());
  }

  async deleteBlob(name: string): Promise<void> {
    this.contents.delete(name);
  }

  async append(log: string, value: Uint8Array): Promise<void> {
    const entries = this.logs.get(log) ?? [];
    this.logs.set(log, entries);
    if (entries.push(this.entry(value)) > LOG_ENTRIES) entries.shift();
  }

  async readLog(log: string, after: number): Promise<Entry[]> {
    return this.logs.get(log)?.filter((entry) => entry.revision > after) ?? [];
  }

  private entry(value: Uint8Array): Entry {
    return { value: new Uint8Array(value), revision: ++this.revision };
  }
}

function under(prefix: string, names: Iterable<string>): string[] {
  return [...names].filter((name) => name.startsWith(`${prefix}.`));
}
