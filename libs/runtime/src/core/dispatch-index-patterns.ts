/** In a pattern, any text that has no slash, or none. */
export const GAP = '*';

/** What can follow a gap, or start a pattern. */
class Branches<Item> {
  /** By the text up to the next gap, or to the pattern's end. */
  readonly byText = new Map<string, { ending?: Item[]; afterGap?: Branches<Item> }>();
  /** The lengths of those texts. There are few, however many texts there are. */
  readonly lengths: number[] = [];
  /** The number of the last search that came here. */
  search = 0;
}

/** A trie of patterns by their literal parts. A search costs the same among ten patterns as among thousands. */
export class PatternIndex<Item> {
  private readonly root = new Branches<Item>();
  private searches = 0;

  add(pattern: string, item: Item): void {
    const texts = pattern.split(GAP);
    let branches = this.root;
    for (const [index, text] of texts.entries()) {
      let branch = branches.byText.get(text);
      if (!branch) branches.byText.set(text, (branch = {}));
      if (!branches.lengths.includes(text.length)) branches.lengths.push(text.length);
      if (index < texts.length - 1) branches = branch.afterGap ??= new Branches();
      else if (branch.ending?.at(-1) !== item) (branch.ending ??= []).push(item);
    }
  }

  /** For each pattern that matches the whole text, its items in the order in which they were added. */
  find(text: string): Item[][] {
    const found: Item[][] = [];
    this.searches++;
    this.follow(this.root, text, 0, found);
    return found;
  }

  private follow({ byText, lengths }: Branches<Item>, text: string, at: number, found: Item[][]): void {
    for (const length of lengths) {
      const end = at + length;
      const branch = end <= text.length ? byText.get(text.slice(at, end)) : undefined;
      if (branch?.ending && end === text.length) found.push(branch.ending);
      const next = branch?.afterGap;
      // A gap is first reached at its earliest start, which covers all later ones. So many gaps cannot make it slow.
      if (!next || next.search === this.searches) continue;
      next.search = this.searches;
      const slash = text.indexOf('/', end);
      for (let start = end; start <= (slash < 0 ? text.length : slash); start++)
        this.follow(next, text, start, found);
    }
  }
}
