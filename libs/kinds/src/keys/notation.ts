import type { KeyStep } from '../desktop/output';
import { keyNamed } from './names';

/** The most steps in one sequence. MT Pro's files count them in four hex digits. */
const MAX_KEY_STEPS = 65_535;

/** Quoted text (the closing quote is its own group), a closing bracket, or a word with its opening bracket. */
const TOKEN = /"((?:[^"\\]|\\[^])*)(")?|\)|([^\s()"]+)(\s*\()?|\(/g;
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t' };

function unquote(text: string): string {
  return text.replace(/\\([^])/g, (_, character: string) => ESCAPES[character] ?? character);
}

function quote(text: string): string {
  const escaped = text.replace(/["\\]/g, '\\$&');
  return `"${escaped.replaceAll('\n', '\\n').replaceAll('\r', '\\r').replaceAll('\t', '\\t')}"`;
}

function unknownKey(word: string): string {
  const parts = word.split('+');
  if (parts.length > 1 && parts.every((part) => keyNamed(part))) {
    return `"${word}" is not a key. Write a chord as ${parts.join('(')}${')'.repeat(parts.length - 1)}`;
  }
  return `"${word}" is not a key. Separate keys with spaces, and put text in quotes`;
}

/** Adds one token's steps, or says what is wrong with it. `held` is the keys whose brackets are open. */
function addToken(token: RegExpExecArray, steps: KeyStep[], held: string[]): string | undefined {
  const [whole, text, closingQuote, word, opens] = token;
  if (text !== undefined) {
    if (!closingQuote) return 'The quoted text has no closing "';
    steps.push({ text: unquote(text) });
  } else if (word === undefined) {
    if (whole === '(') return '"(" must follow the key to hold, as in Ctrl(S)';
    const key = held.pop();
    if (!key) return '")" has no "(" before it';
    steps.push({ key, down: false });
  } else {
    const direction = /^(down|up):(?=.)/i.exec(word)?.[0].toLowerCase() ?? '';
    const key = keyNamed(word.slice(direction.length));
    if (!key) return unknownKey(word.slice(direction.length));
    if (direction && opens) return `"${word}" cannot be followed by "("`;
    steps.push({ key, down: direction !== 'up:' });
    if (opens) held.push(key);
    else if (!direction) steps.push({ key, down: false });
  }
  return undefined;
}

/**
 * Reads `A B Ctrl(D A)`: a key alone is a tap, and `X(…)` holds X around the steps inside. `down:Shift` and
 * `up:Shift` are half a tap, and `"text"` types characters, with `\"`, `\\`, `\n`, `\r` and `\t`.
 */
export function parseKeys(text: string): { steps: KeyStep[] } | { error: string } {
  const steps: KeyStep[] = [];
  const held: string[] = [];
  for (const token of text.matchAll(TOKEN)) {
    const error = addToken(token, steps, held);
    if (error) return { error: `${error} (at character ${token.index + 1}).` };
    if (steps.length > MAX_KEY_STEPS) return { error: `A key sequence has at most ${MAX_KEY_STEPS} steps.` };
  }
  const open = held.pop();
  return open ? { error: `"${open}(" has no closing ")".` } : { steps };
}

/** The places of the presses and releases that nest, and so can be written with brackets. */
function nestedSteps(steps: readonly KeyStep[]): Set<number> {
  const nested = new Set<number>();
  const open: { key: string; place: number }[] = [];
  for (const [place, step] of steps.entries()) {
    if ('text' in step) continue;
    if (step.down) {
      open.push({ key: step.key, place });
      continue;
    }
    const depth = open.findLastIndex(({ key }) => key === step.key);
    const press = depth < 0 ? undefined : open.splice(depth)[0];
    if (press) nested.add(press.place).add(place);
  }
  return nested;
}

/** The inverse of `parseKeys`. */
export function printKeys(steps: readonly KeyStep[]): string {
  const nested = nestedSteps(steps);
  const parts: string[] = [];
  for (const [place, step] of steps.entries()) {
    const last = parts.at(-1);
    const space = last === undefined || last === '(' ? '' : ' ';
    if ('text' in step) parts.push(space + quote(step.text));
    else if (!nested.has(place)) parts.push(`${space}${step.down ? 'down' : 'up'}:${step.key}`);
    else if (step.down) parts.push(space + step.key, '(');
    else if (last === '(') parts.pop();
    else parts.push(')');
  }
  return parts.join('');
}

/** The presses and releases in a sequence, without its text. None for a sequence with an error. */
export function keyMovesIn(keys: string): Extract<KeyStep, { key: string }>[] {
  const parsed = parseKeys(keys);
  return 'error' in parsed ? [] : parsed.steps.filter((step) => 'key' in step);
}
