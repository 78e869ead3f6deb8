const FEWEST = 8;

/** A binary heap of items by numeric priority, in two flat arrays so that an entry allocates nothing. */
export class MinHeap<T> {
  size = 0;
  private priorities = new Float64Array(FEWEST);
  private items: (T | undefined)[] = new Array(FEWEST).fill(undefined);

  /** The least priority. The heap must not be empty. */
  get least(): number {
    return this.priorities[0];
  }

  /** The item with the least priority. The heap must not be empty. */
  get top(): T {
    return this.items[0] as T;
  }

  push(priority: number, item: T): void {
    if (this.size === this.items.length) this.resize(2 * this.size);
    const { priorities, items } = this;
    let at = this.size++;
    while (at > 0) {
      const parent = (at - 1) >> 1;
      if (priorities[parent] <= priority) break;
      priorities[at] = priorities[parent];
      items[at] = items[parent];
      at = parent;
    }
    priorities[at] = priority;
    items[at] = item;
  }

  /** Removes the top. The heap must not be empty. */
  pop(): void {
    const { priorities, items } = this;
    const size = --this.size;
    const priority = priorities[size];
    const item = items[size];
    items[size] = undefined;
    if (size === 0) return;
    let at = 0;
    for (let child = 1; child < size; child = 2 * at + 1) {
      if (child + 1 < size && priorities[child + 1] < priorities[child]) child++;
      if (priority <= priorities[child]) break;
      priorities[at] = priorities[child];
      items[at] = items[child];
      at = child;
    }
    priorities[at] = priority;
    items[at] = item;
    if (size > 1024 && size < items.length / 8) this.resize(items.length / 2);
  }

  clear(): void {
    this.items.fill(undefined, 0, this.size);
    this.size = 0;
  }

  private resize(capacity: number): void {
    const priorities = new Float64Array(capacity);
    priorities.set(this.priorities.subarray(0, this.size));
    this.priorities = priorities;
    this.items.length = capacity;
  }
}
