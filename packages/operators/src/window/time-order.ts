/** In items sorted by `timeOf`, the index of the first at or after `time`; their length if there is none. */
export function firstFrom<T>(items: readonly T[], time: number, timeOf: (item: T) => number): number {
  let low = 0;
  for (let high = items.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (timeOf(items[middle]) < time) low = middle + 1;
    else high = middle;
  }
  return low;
}
