// Process functions whose output shows their state, their timers and the watermark. Processes.java has the same.

/** Sets timers, some of them twice or in the past, and deletes some. Timers set and delete others as they fire. */
export function timers(context) {
  const last = context.valueState("last");
  const waiting = context.listState("waiting");
  return {
    onRecord({ id, time, n }) {
      if (n % 3 === 0 && last.get() !== undefined) context.timers.delete(last.get());
      last.set(time + n);
      context.timers.set(time + n);
      waiting.add(id);
      context.emit(`${id} at ${context.watermark}`);
    },
    onTimer(time) {
      context.emit(`${context.key} rings [${waiting.get()}]`);
      waiting.clear();
      if (time % 4 === 0) context.timers.set(time + 3);
      if (time % 8 === 0) context.timers.set(time - 1);
      if (time % 5 === 0) context.timers.delete(time + 1);
    },
  };
}

/** Left records wait until a timer clears them, and right records report which are waiting. */
export function twoInputs(context) {
  const waiting = context.listState("waiting");
  return {
    onLeft({ id, time, n }) {
      waiting.add(id);
      context.timers.set(Math.max(time + n, context.watermark + 1));
    },
    onRight: ({ id }) => context.emit(`${id} at ${context.watermark} sees [${waiting.get()}]`),
    onTimer() {
      waiting.clear();
      context.emit(`${context.key} rings`);
    },
  };
}

/** Records report the latest rule with their `n`, and rules report each key's latest record. */
export function broadcast(context) {
  const last = context.valueState("last");
  const rules = context.broadcastState("rules");
  return {
    onRecord({ id, n }) {
      last.set(id);
      context.emit(`${id} under ${rules.get(n) ?? null}`);
    },
    onBroadcast({ id, n }) {
      rules.set(n, id);
      context.forEachKey(() => context.emit(`${id} finds ${context.key} ${last.get()}`));
    },
  };
}
