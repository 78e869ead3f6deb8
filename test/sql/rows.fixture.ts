/** A JSON line with each number in one spelling, and with all its digits. */
export function canonical(line) {
  return line.replace(/"(?:[^"\\]|\\.)*"|-?\d[\d.]*/g, (token) =>
    token.includes(".") && !token.startsWith('"') ? token.replace(/\.?0*$/, "") : token,
  );
}

/** Everything in a bounded source. */
export async function readAll(source) {
  const context = {
    job: { directory: "." },
    subtask: 0,
    parallelism: 1,
    signal: new AbortController().signal,
    warn() {},
  };
  const values = [];
  for (const split of await source.splits(context)) {
    const reader = await source.open(split, undefined, context);
    for (let chunk = { done: false }; !chunk.done; values.push(...chunk.values)) {
      chunk = await reader.read(1000);
      if (chunk.bad?.length > 0) throw new Error(chunk.bad[0].reason);
    }
    await reader.close?.();
  }
  return values;
}
