/** The end of a stream of bytes, characters or key presses, for triggers that span several. */
export class StreamBuffer<Item> {
  /** How many items have ever arrived. A trigger notes it on firing, so that its matches never overlap. */
  count = 0;
  private items: Item[] = [];

  push(item: Item, depth: number): void {
    this.count++;
    this.items.push(item);
    while (this.items.length > depth) this.items.shift();
  }

  /** Item `index` of the last `length`. */
  at(index: number, length: number): Item | undefined {
    return length > this.items.length ? undefined : this.items[this.items.length - length + index];
  }

  /** The last `length` items, or as many as there are. */
  last(length: number): Item[] {
    return length > 0 ? this.items.slice(-length) : [];
  }

  clear(): void {
    this.items = [];
  }

  save(): { count: number; items: Item[] } {
    return { count: this.count, items: [...this.items] };
  }

  load({ count, items }: { count: number; items: Item[] }): void {
    this.count = count;
    this.items = [...items];
  }
}
