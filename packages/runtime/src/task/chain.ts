import { isBusy, Station, type StationSnapshot, type StationSpec, type Surroundings } from "./station.js";

export interface ChainLink extends StationSpec {
  /** The earlier step that feeds this one, and which of its outputs. Absent for the first. */
  readonly after?: { readonly from: string; readonly output: number };
}

/**
 * The operators of one subtask, which hand batches to one another by plain calls. Records go to
 * `head.receive` and watermarks to `head.advanceTo`; after either, and after mail, call `settle`.
 * Add receivers to the stations' outputs before `open`.
 */
export class Chain {
  /** Each comes after the one that feeds it. */
  readonly stations: readonly Station[];
  private finished = 0;

  constructor(links: readonly ChainLink[], around: Surroundings) {
    this.stations = links.map((link) => new Station(link, around));
    links.forEach(({ after }, index) => {
      const station = this.stations[index];
      station.later = this.stations.slice(index + 1);
      if (after) this.station(after.from).output(after.output).receivers.push(station);
    });
  }

  get head(): Station {
    return this.stations[0];
  }

  station(id: string): Station {
    return this.stations.find((station) => station.id === id)!;
  }

  async open(): Promise<void> {
    for (const station of this.stations) station.start();
    for (const station of this.stations) await station.awaited(() => station.operator.open?.());
  }

  /** True while an operator wants no more input. */
  get busy(): boolean {
    return this.stations.some(isBusy);
  }

  /** True while an operator keeps the watermark from going on. */
  get holding(): boolean {
    return this.stations.some((station) => station.holding);
  }

  /** Moves the watermark down the chain. Returns false if an operator broke off; no input may come until it returns true. */
  settle(): boolean {
    for (const station of this.stations) if (!station.settle()) return false;
    return true;
  }

  /** Returns false if there was no mail that could be read. */
  readMail(): boolean {
    let read = false;
    // Mail can emit, so it waits at the stations before one that has broken off.
    const first = this.stations.findLastIndex((station) => station.interrupted);
    for (let i = Math.max(0, first); i < this.stations.length; i++) read = this.stations[i].readMail() || read;
    return read;
  }

  flush(): void {
    for (const station of this.stations) station.guarded(() => station.operator.flush?.());
  }

  goIdle(): void {
    this.flush();
    for (const station of this.stations) station.guarded(() => station.operator.idle?.());
  }

  /** Ends the operators one after another. Returns false while one has more to do. */
  finish(): boolean {
    for (; this.finished < this.stations.length; this.finished++) {
      const station = this.stations[this.finished];
      if (!this.settle()) return false;
      station.guarded(() => station.operator.flush?.());
      if (station.guarded(() => station.operator.finish?.()) === false) return false;
    }
    return this.settle();
  }

  /** One snapshot for each station. Save each station's `keyed` state before anything else reaches the chain. */
  snapshot(checkpoint: number): Promise<StationSnapshot>[] {
    this.flush();
    return this.stations.map((station) => station.snapshot(checkpoint));
  }

  async commit(checkpoint: number): Promise<void> {
    await Promise.all(this.stations.map((station) => station.awaited(() => station.operator.commit?.(checkpoint))));
  }

  /** Closes every operator, even if one throws. */
  async close(): Promise<void> {
    const results = await Promise.allSettled(this.stations.map((station) => station.close()));
    for (const result of results) if (result.status === "rejected") throw result.reason;
  }
}
