// Ranges in paths, and the sums that give each control of a range its own number.

/** The most controls in a profile, and so in a range. */
export const MAX_CONTROLS = 20_000;
const RANGE = /^(\d{1,6})\.\.(\d{1,6})$/;
const NUMBER = /^\d+(\.\d+)?$/;

/** The numbers of one control in a range: `n` and `m` as its path has them, `i` and `j` counted from 0. */
export type Counters = Partial<Record<string, number>>;

/** Each path of a range with its counters, the last range running fastest. Undefined past `MAX_CONTROLS`. */
export function countedPaths(path: string): { path: string; counters: Counters }[] | undefined {
  let members = [{ parts: [] as string[], counters: {} as Counters }];
  let ranges = 0;
  for (const part of path.split('/')) {
    const range = RANGE.exec(part);
    if (!range) {
      for (const { parts } of members) parts.push(part);
      continue;
    }
    const [first, last] = [Number(range[1]), Number(range[2])];
    const length = Math.abs(last - first) + 1;
    if (members.length * length > MAX_CONTROLS) return undefined;
    const [number, index] = ranges++ === 0 ? (['n', 'i'] as const) : (['m', 'j'] as const);
    members = members.flatMap(({ parts, counters }) =>
      Array.from({ length }, (_, at) => {
        const value = first + (last < first ? -at : at);
        return { parts: [...parts, String(value)], counters: { ...counters, [number]: value, [index]: at } };
      }),
    );
  }
  return members.map(({ parts, counters }) => ({ path: parts.join('/'), counters }));
}

/** `fader/1..3` gives `fader/1`, `fader/2` and `fader/3`; `3..1` counts down. Undefined past `MAX_CONTROLS`. */
export function expandPath(path: string): string[] | undefined {
  return countedPaths(path)?.map((member) => member.path);
}

/** Works out a sum such as `81-10*i+j`. `/` rounds down and `%` gives the remainder. Throws if it is no sum. */
export function evaluate(sum: string, counters: Counters): number {
  if (sum.length === 1 && counters[sum] !== undefined) return counters[sum];
  const operand = (word = ''): number => {
    const value = NUMBER.test(word) ? Number(word) : /^[nmij]$/.test(word) ? counters[word] : undefined;
    if (value === undefined) throw new Error(`"${sum}" is not a sum of numbers and this path's counters`);
    return value;
  };
  let total = 0;
  for (const term of sum.replaceAll(' ', '').split(/(?=[+-])/)) {
    const words = term.replace(/^[+-]/, '').split(/([*/%])/);
    let product = operand(words[0]);
    for (let at = 1; at < words.length; at += 2) {
      const by = operand(words[at + 1]);
      product =
        words[at] === '*' ? product * by : words[at] === '/' ? Math.floor(product / by) : product % by;
    }
    total += term.startsWith('-') ? -product : product;
  }
  if (!Number.isFinite(total)) throw new Error(`"${sum}" divides by zero`);
  return total;
}

/** Replaces each `{sum}` by its result. `{n:2}` has at least two digits. `prefix` goes before each result. */
export function fill(text: string, counters: Counters, prefix = ''): string {
  return text.replace(
    /\{([^{}:]*)(?::(\d))?\}/g,
    (_, sum: string, digits = '0') => prefix + String(evaluate(sum, counters)).padStart(Number(digits), '0'),
  );
}
