// Windows as docs/time.md states them, in the plainest way: every window keeps its records.

const floorMod = (a, b) => ((a % b) + b) % b;

/** Every window that holds a time, found by trying each possible start. */
export function slidingBounds(size, slide, offset) {
  return ({ time }) => {
    const bounds = [];
    for (let start = time - size + 1; start <= time; start++) {
      if (floorMod(start - offset, slide) === 0) bounds.push([start, start + size]);
    }
    return bounds;
  };
}

export function cumulatingBounds(size, step, offset) {
  return ({ time }) => {
    const start = time - floorMod(time - offset, size);
    return Array.from({ length: size / step }, (_, i) => [start, start + (i + 1) * step]).filter(
      ([, end]) => time < end,
    );
  };
}

/** `results(window)` gives the rows of one firing. With `merging`, windows that overlap or touch become one. */
export function windowModel({ boundsOf, merging, lateness }, results) {
  let windows = [];
  const late = [];
  const closed = ({ end }, watermark) => end - 1 + lateness <= watermark;
  const fire = (window, emit) => {
    window.fired = true;
    for (const row of results(window)) emit(window.end - 1, row);
  };
  return {
    late,
    record(value, input, watermark, emit) {
      const { key } = value;
      let taken = false;
      for (const [start, end] of boundsOf(value)) {
        const joins = (other) =>
          String(other.key) === String(key) && (merging ? other.start <= end && start <= other.end : other.end === end);
        const parts = [...windows.filter(joins), { start, end, records: [{ ...value, input }] }];
        const window = {
          key,
          start: Math.min(...parts.map((part) => part.start)),
          end: Math.max(...parts.map((part) => part.end)),
          records: parts.flatMap((part) => part.records),
        };
        if (closed(window, watermark)) continue;
        taken = true;
        windows = [...windows.filter((other) => !joins(other)), window];
        if (window.end - 1 <= watermark) fire(window, emit);
      }
      if (!taken && value.time + lateness <= watermark) late.push(value.id);
    },
    advance(watermark, emit) {
      for (const window of windows) if (!window.fired && window.end - 1 <= watermark) fire(window, emit);
      windows = windows.filter((window) => !closed(window, watermark));
    },
  };
}
