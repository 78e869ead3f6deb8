import {
  type Batch,
  Copier,
  copyKey,
  type Duration,
  FatalError,
  formatDuration,
  messageOf,
  START_OF_TIME,
  type Table,
  type Timers,
  toMillis,
} from "#runtime";
import { firstFrom } from "./time-order.js";
import { checkTimed, lateHandler, type WindowParts, type Windows } from "./windows.js";

/** Windows that each key's own records open and extend. */
export interface SessionAssigner<T> {
  readonly name: string;
  /** How long a record keeps its session open, in milliseconds. */
  readonly gapOf: (value: T) => number;
}

/** Bursts of activity: each record opens a window as long as the gap, and windows that overlap or touch become one. */
export function session<T = unknown>(gap: Duration | ((value: T) => Duration)): SessionAssigner<T> {
  if (typeof gap !== "function") {
    const gapMs = toMillis(gap, "the session gap", "positive");
    return { name: `session ${formatDuration(gapMs)}`, gapOf: () => gapMs };
  }
  const gapOf = (value: T): number => {
    const given = gap(value);
    if (Number.isSafeInteger(given) && (given as number) > 0) return given as number;
    try {
      return toMillis(given, "the session gap of a record", "positive");
    } catch (error) {
      throw new FatalError(messageOf(error));
    }
  };
  return { name: "session by record", gapOf };
}

interface Session {
  start: number;
  end: number;
  accumulator: unknown;
  fired: boolean;
}

interface KeySessions {
  /** In order of time; no two touch. */
  readonly sessions: Session[];
  /** The time of the key's one timer. It may be early: a session that grows leaves it be, and it is set anew when it fires. */
  wake: number;
}

export class SessionWindows implements Windows {
  private readonly table: Table<KeySessions>;
  private readonly timers: Timers;
  private readonly late: ReturnType<typeof lateHandler>;
  private readonly copier = new Copier();
  private time: number;

  constructor(
    private readonly assigner: SessionAssigner<unknown>,
    private readonly parts: WindowParts,
  ) {
    this.table = parts.context.keyed.table("sessions");
    this.timers = parts.context.keyed.timers("wake");
    this.late = lateHandler(parts.context);
    this.time = Math.max(START_OF_TIME, ...parts.restoredTimes);
  }

  records({ values, times }: Batch): void {
    for (let i = 0; i < values.length; i++) this.add(values[i], times[i]);
  }

  advance(time: number, pause: () => boolean): boolean {
    this.time = Math.max(this.time, time);
    for (let due = this.timers.takeDue(this.time); due !== undefined; due = this.timers.takeDue(this.time)) {
      this.wake(due);
      if (pause()) return false;
    }
    return true;
  }

  nextDue(): number | undefined {
    return this.timers.next();
  }

  fireEarly(): void {
    for (const key of this.table.keys()) {
      this.parts.context.keyed.select(key);
      for (const session of this.table.get()!.sessions) if (!session.fired) this.fire(session, true);
    }
  }

  private add(value: unknown, time: number): void {
    const { context, intake, fold, latenessMs } = this.parts;
    checkTimed(time);
    const end = time + this.assigner.gapOf(value);
    context.keyed.select(intake.keyOf(value));
    const held = this.table.get() ?? { sessions: [], wake: Number.POSITIVE_INFINITY };
    const { sessions } = held;

    const at = firstFrom(sessions, time, endOf);
    let session = at < sessions.length && sessions[at].start <= end ? sessions[at] : undefined;
    if (session !== undefined) {
      while (at + 1 < sessions.length && sessions[at + 1].start <= end) {
        const [bridged] = sessions.splice(at + 1, 1);
        session.accumulator = fold.merge!(session.accumulator, bridged.accumulator);
        session.end = bridged.end;
      }
      session.start = Math.min(session.start, time);
      session.end = Math.max(session.end, end);
      session.accumulator = intake.add(session.accumulator, value);
    } else if (end - 1 + latenessMs <= this.time) {
      this.late(value, time, 1);
      return;
    } else {
      session = { start: time, end, accumulator: intake.first(value), fired: false };
      if (at === sessions.length) sessions.push(session);
      else sessions.splice(at, 0, session);
    }

    session.fired = session.end - 1 <= this.time;
    if (session.fired) this.fire(session, false);
    const due = this.dueOf(session);
    if (due >= held.wake) return;
    if (Number.isFinite(held.wake)) this.timers.delete(held.wake);
    this.sleepUntil(held, due);
  }

  private wake(time: number): void {
    const held = this.table.get()!;
    const { sessions } = held;
    let waiting = 0;
    for (; waiting < sessions.length && sessions[waiting].end - 1 <= time; waiting++) {
      if (!sessions[waiting].fired) this.fire(sessions[waiting], false);
      sessions[waiting].fired = true;
    }
    for (; sessions.length > 0 && sessions[0].end - 1 + this.parts.latenessMs <= time; waiting--) sessions.shift();
    if (sessions.length === 0) {
      this.table.delete();
      return;
    }
    while (waiting < sessions.length - 1 && sessions[waiting].fired) waiting++;
    this.sleepUntil(held, Math.min(this.dueOf(sessions[0]), this.dueOf(sessions[waiting] ?? sessions[0])));
  }

  /** When the session must be fired or, if it has been, dropped. */
  private dueOf({ end, fired }: Session): number {
    return end - 1 + (fired ? this.parts.latenessMs : 0);
  }

  private sleepUntil(held: KeySessions, time: number): void {
    held.wake = time;
    this.timers.set(time);
    this.table.set(held);
  }

  private fire({ start, end, accumulator }: Session, early: boolean): void {
    const { context, fire, latenessMs } = this.parts;
    const kept = early || latenessMs > 0;
    fire(copyKey(context.keyed.key), start, end, kept ? this.copier.copy(accumulator) : accumulator, early);
  }
}

function endOf(session: Session): number {
  return session.end;
}
