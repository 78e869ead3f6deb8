/** A binary heap of items by numeric priority, in two flat arrays so that an entry allocates nothing. */
export class MinHeap<T> {
  private priorities: number[] = [];
  private items: T[] = [];

  get size(): number {
    return this.items.length;
  }

  /** The least priority. The heap must not be empty. */
  get least(): number {
    return this.priorities[0];
  }

  /** The item with the least priority. The heap must not be empty. */
  get top(): T {
    return this.items[0];
  }

  push(priority: number, item: T): void {
    const { priorities, items } = this;
    let at = items.length;
    priorities.push(priority);
    items.push(item);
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
    const priority = priorities.pop()!;
    const item = items.pop()!;
    const size = items.length;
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
  }

  clear(): void {
    this.priorities = [];
    this.items = [];
  }
}
