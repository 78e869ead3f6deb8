import { type Batch, FatalError, NO_TIME, type Operator, type OperatorContext, type Timers } from "#runtime";
import { refuseUnknown } from "../job/known-names.js";
import type { KeyOf } from "../transform/keying.js";
import { refusePromise } from "../transform/stateless.js";
import { Alarm } from "./alarm.js";
import type { BroadcastHandlers, PairHandlers, TimerHandlers, TimerService } from "./context.js";
import { DeclaredState, type ProcessSnapshot, requireKey, type Scope } from "./declared-state.js";
import { ProcessApi } from "./process-api.js";

/** One input of a process function: the handler that takes its records, and their key if they have one. */
export interface ProcessInput {
  readonly handler: "onRecord" | "onLeft" | "onRight" | "onBroadcast";
  readonly keyOf?: KeyOf;
}

/** Any process function, with its types forgotten. */
export type SetUp = (context: never) => object;

type Handlers = Partial<PairHandlers<unknown, unknown> & BroadcastHandlers<unknown, unknown> & TimerHandlers>;

const HANDLERS = ["onRecord", "onLeft", "onRight", "onBroadcast", "onTimer", "onProcessingTimer", "open", "close"];

/** Processing-time timers give the task back after this many, in case each sets another that is already due. */
const TIMERS_PER_TURN = 4096;

/** Runs a user's process function: with one input or two, keyed or not. */
export class ProcessOperator implements Operator {
  private readonly scope: Scope = { settingUp: true, handling: false, hasKey: false, inBroadcast: false };
  private readonly state: DeclaredState;
  private readonly timers: { readonly event: Timers; readonly processing: Timers } | undefined;
  private readonly alarm: Alarm;
  private readonly api: ProcessApi;
  private readonly handlers: Handlers;
  private inProcessingTimer = false;

  constructor(
    private readonly context: OperatorContext,
    private readonly inputs: readonly ProcessInput[],
    sideOutputs: ReadonlyMap<string, number>,
    setUp: SetUp,
  ) {
    const { scope } = this;
    this.state = new DeclaredState(context, scope);
    this.timers = inputs[0].keyOf && {
      event: context.keyed.timers("event"),
      processing: context.keyed.timers("processing"),
    };
    this.alarm = new Alarm(
      context,
      () => this.timers?.processing.next(),
      () => this.fireProcessingTimers(),
    );
    const timers = this.timers && {
      event: this.timerService(this.timers.event, "onTimer"),
      processing: this.timerService(this.timers.processing, "onProcessingTimer"),
    };
    this.api = new ProcessApi({ context, scope, state: this.state, sideOutputs, timers });
    this.handlers = setUp(this.api as never);
    scope.settingUp = false;
    for (const { handler } of inputs) {
      if (typeof this.handlers?.[handler] === "function") continue;
      throw new FatalError(
        `the function of process must return its handlers, as in (context) => ({ ${handler}(record) { … } })`,
      );
    }
    const handlerLike = Object.keys(this.handlers).filter((name) => /^on[A-Z]/.test(name));
    refuseUnknown("a handler", handlerLike, HANDLERS);
  }

  get handlesEventTimers(): boolean {
    return this.timers !== undefined && this.handlers.onTimer !== undefined;
  }

  open(): void | Promise<void> {
    this.state.start();
    this.alarm.arm();
    return this.handlers.open?.();
  }

  records({ values, times }: Batch, input: number): void {
    const { api, handlers, scope } = this;
    const { handler, keyOf } = this.inputs[input];
    const handle = handlers[handler]!;
    const keyed = keyOf && this.context.keyed;
    let returned: unknown;
    this.enter(keyOf !== undefined);
    scope.inBroadcast = handler === "onBroadcast";
    for (let i = 0; i < values.length; i++) {
      keyed?.select(keyOf!(values[i]));
      api.time = times[i];
      returned = handle.call(handlers, values[i]);
    }
    this.leave(returned);
  }

  nextDue(): number | undefined {
    return this.timers?.event.next();
  }

  watermark(time: number): boolean {
    if (this.timers === undefined) return true;
    let returned: unknown;
    let due: number | undefined;
    this.enter(true);
    do {
      due = this.timers.event.takeDue(time);
      if (due === undefined) break;
      this.api.time = due;
      returned = this.handlers.onTimer?.(due);
    } while (!this.context.congested);
    this.leave(returned);
    return due === undefined;
  }

  snapshot(): ProcessSnapshot | undefined {
    const stateful = this.timers !== undefined || this.inputs.some(({ handler }) => handler === "onBroadcast");
    return stateful ? this.state.snapshot() : undefined;
  }

  close(): void | Promise<void> {
    this.alarm.cancel();
    this.state.stop();
    return this.handlers.close?.();
  }

  private fireProcessingTimers(): void {
    const now = this.context.clock.now();
    let returned: unknown;
    this.enter(true);
    this.api.time = NO_TIME;
    this.inProcessingTimer = true;
    for (let fired = 0; fired < TIMERS_PER_TURN && !this.context.congested; fired++) {
      const due = this.timers!.processing.takeDue(now);
      if (due === undefined) break;
      returned = this.handlers.onProcessingTimer?.(due);
    }
    this.leave(returned);
  }

  private enter(hasKey: boolean): void {
    this.scope.handling = true;
    this.scope.hasKey = hasKey;
  }

  private leave(returned: unknown): void {
    this.scope.handling = this.scope.hasKey = this.scope.inBroadcast = this.inProcessingTimer = false;
    refusePromise(returned, "process");
    this.alarm.arm();
  }

  private timerService(timers: Timers, handler: keyof TimerHandlers): TimerService {
    return {
      set: (time) => {
        requireKey(this.scope);
        if (this.handlers[handler] === undefined) {
          throw new FatalError(`a timer was set, but nothing would handle it; add ${handler}(time) to the handlers`);
        }
        if (handler === "onTimer" && Number.isNaN(this.api.time) && !this.inProcessingTimer) {
          throw new FatalError(
            "an event-time timer was set for a record with no event time; give the source one, as in " +
              "job.from(source, { time: (record) => record.timestamp }), or use context.processingTimers",
          );
        }
        timers.set(time);
      },
      delete: (time) => {
        requireKey(this.scope);
        timers.delete(time);
      },
    };
  }
}
