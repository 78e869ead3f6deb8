import { BATCH_RECORDS, type Batch, BatchBuilder } from "../operator/batch.js";
import type { Output } from "../operator/operator.js";
import { Copier } from "../value/copy.js";

/** What follows an operator: the next operator in its chain, or the channels to another task. */
export interface Receiver {
  /** True if it only reads the records it is given, so that they need not be its own. */
  readonly readOnly: boolean;
  receive(batch: Batch): void;
  advanceTo(watermark: number): void;
}

/** One output of an operator. It gathers records into batches and gives each receiver its own. */
export class Outlet implements Output {
  readonly receivers: Receiver[] = [];
  private readonly gathered = new BatchBuilder();
  private readonly copier = new Copier();

  constructor(private readonly totals: { recordsOut: number }) {}

  get connected(): boolean {
    return this.receivers.length > 0;
  }

  push(value: unknown, time: number): void {
    if (this.gathered.push(value, time) >= BATCH_RECORDS) this.flush();
  }

  batch(batch: Batch): void {
    this.flush();
    if (batch.values.length > 0) this.deliver(batch);
  }

  flush(): void {
    if (this.gathered.length > 0) this.deliver(this.gathered.take());
  }

  private deliver(batch: Batch): void {
    const { receivers } = this;
    this.totals.recordsOut += batch.values.length;
    let lent = false;
    for (let i = 0; i < receivers.length; i++) {
      const receiver = receivers[i];
      lent ||= receiver.readOnly;
      const mayHaveOriginals = receiver.readOnly || (i === receivers.length - 1 && !lent);
      receiver.receive(mayHaveOriginals ? batch : { values: this.copier.copyAll(batch.values), times: batch.times });
    }
  }
}
