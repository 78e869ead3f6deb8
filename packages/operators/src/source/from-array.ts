import { Copier, type Source, type Split, UsageError } from "#runtime";

/** A bounded source of these values, in order, read by one subtask. The job gets copies. */
export function fromArray<T>(values: readonly T[]): Source<T, Split, number> {
  if (!Array.isArray(values)) throw new UsageError("fromArray needs an array; for other collections use fromIterable");
  return {
    name: "array",
    bounded: true,
    parallelism: 1,
    splits: () => [{ id: "all", slot: 0 }],
    open(_split, resumeAt = 0) {
      const copier = new Copier();
      let position = resumeAt;
      return {
        read(limit) {
          const start = position;
          position = Math.min(start + limit, values.length);
          return {
            values: copier.copyAll(values.slice(start, position)),
            position,
            done: position === values.length,
            locate: (index) => ({ position: `item ${start + index + 1}`, raw: new Uint8Array() }),
          };
        },
      };
    },
  };
}
