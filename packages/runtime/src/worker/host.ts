import { getBlob } from "../checkpoint/blob.js";
import { DamageError, FatalError } from "../errors.js";
import type { Failure } from "../failure.js";
import type { JobDefinition } from "../graph/definition.js";
import type { Ports } from "../ports/ports.js";
import type { Assignment } from "../protocol/messages.js";
import { Share } from "./share.js";

/** Where one job's code runs on one worker. It outlasts attempts, so a restart finds the code loaded and warm. */
export interface Host {
  /** Ends the share that is running, if any, and starts this one, if any. */
  run(assignment: Assignment | undefined): void;
  close(): Promise<void>;
}

/** Makes a host, which calls `crashed` if the share ends in a way it cannot report itself. */
export type HostFactory = (crashed: (failure: Failure) => void) => Host;

/** Turns a job's bundle into its definition. */
export type Loader = (bundle: Uint8Array) => Promise<JobDefinition>;

/** Runs shares in the calling thread. */
export class InlineHost implements Host {
  private definition: JobDefinition | undefined;
  private share: Share | undefined;
  private closed: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly ports: Ports,
    private readonly loader: Loader,
  ) {}

  run(assignment: Assignment | undefined): void {
    // The new share does not wait for the old one to close. One on a worker that is cut off could not be waited for either.
    if (this.share) this.closed = Promise.all([this.closed, this.share.close()]).then(() => {});
    this.share = assignment && new Share(this.ports, assignment, this.load(assignment));
  }

  async close(): Promise<void> {
    this.run(undefined);
    await this.closed;
  }

  private async load({ bundle }: Assignment): Promise<JobDefinition> {
    try {
      this.definition ??= await this.loader(await getBlob(this.ports.store, bundle));
      return this.definition;
    } catch (thrown) {
      if (thrown instanceof DamageError)
        throw new FatalError(`the job's code is damaged in the store; submit it again`);
      throw thrown;
    }
  }
}
