// Scripts written for one rule each.

/**
 * "5" is a record at that time, and "5+3" one whose `n` is 3. "w9" is a watermark, and "idle" and "end" are those.
 * A leading ">" means input 1.
 */
function written(name, job, text) {
  let id = 0;
  const script = text.split(" ").map((word) => {
    const input = word.startsWith(">") ? 1 : 0;
    const what = word.slice(input);
    if (what === "idle" || what === "end") return { input, [what]: true };
    if (what.startsWith("w")) return { input, watermark: Number(what.slice(1)) };
    const [time, n = 1] = what.split("+").map(Number);
    return { input, records: [{ id: ++id, key: "a", time, n }] };
  });
  return { name, job, script };
}

const windowed = (window, more) => ({ kind: "window", window, by: "process", late: true, ...more });
const tens = { type: "tumbling", size: 10 };
const gapOf5 = { type: "session", size: 5 };
const interval = { kind: "interval-join", inputs: 2, lower: 0, upper: 5 };

export const AGREED = [
  written("a window's edges", windowed(tens), "-11 -10 -1 0 9 10 w8 9 w9 9 10 end"),
  written("the last moment of lateness", windowed(tens, { lateness: 3 }), "1 w9 2 w11 3 w12 4 end"),
  written("a window that opens after it was due", windowed(tens, { lateness: 5 }), "w12 1 2 w14 3 end"),
  written("a closed pane in an open window", windowed({ type: "sliding", size: 10, slide: 5 }), "w4 3 w9 3 end"),
  written("between windows", windowed({ type: "sliding", size: 2, slide: 10 }), "5 w5 5 6 end"),
  written("sessions that touch", windowed(gapOf5), "0 5 11 21 16 end"),
  written("a late record that joins an open session", windowed(gapOf5), "12 w13 8 2 3 end"),
  written("a session that has fired grows", windowed(gapOf5, { lateness: 20 }), "0 w6 1 4 w8 12 8 w40 end"),
  written("a timer in the past waits for the watermark to move", { kind: "timers" }, "w10 1 1 w11 end"),
  written("an interval's edges", interval, "10 >9 >10 >15 >16 end >end"),
  written("a record at the watermark is not late for a join", interval, "10 w12 >w12 >12 >11 end >end"),
  written(
    "an input that wakes behind the watermark",
    windowed(tens, { by: "sum", late: false, inputs: 2 }),
    "w0 >w0 >idle w5 >7 >8 w9 >w15 w15 end >end",
  ),
];

/** differences.test.ts says what each engine makes of these. */
export const DISPUTED = [
  written("a partner at the watermark", interval, "10 w15 >w15 >15 end >end"),
  written("a record that spans a merged session", windowed({ type: "dynamic-session" }), "0+1 0+3 0+3 end"),
  written("a count window's time", { kind: "count-window", size: 2 }, "3 7 end"),
  written("an end beside an idle input", windowed(tens, { inputs: 2 }), "1 w0 >w0 >idle end >2 >end"),
  written(
    "two inputs, of which one wakes behind",
    { kind: "two-inputs", inputs: 2 },
    "w0 >w0 >idle w5 >1 8 w9 end >end",
  ),
];
