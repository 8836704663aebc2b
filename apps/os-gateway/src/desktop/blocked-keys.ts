import { Worker } from 'node:worker_threads';
import type { GatewayConfig } from '@rigwire/bus/contract';
import { KEYS, isModifier, keySatisfies } from '@rigwire/kinds';

export type BlockedKeys = NonNullable<GatewayConfig['blocked']>;
type IsDown = (modifier: string) => boolean;

const MODIFIERS = KEYS.map(({ name }) => name).filter(isModifier);

/** Decides which key events other programs do not get. A release is hidden only if its press was. */
export class KeyFilter {
  keys: BlockedKeys = [];
  private readonly hidden = new Set<string>();

  matches(key: string, isDown: IsDown): boolean {
    return this.keys.some(({ key: blocked, modifiers }) => {
      if (blocked !== key || !modifiers) return blocked === key;
      const held = MODIFIERS.filter(isDown);
      return (
        modifiers.every((wanted) => held.some((down) => keySatisfies(wanted, down))) &&
        held.every((down) => modifiers.some((wanted) => keySatisfies(wanted, down)))
      );
    });
  }

  /** `repeat` is an auto-repeat, which goes where its first press went. */
  hides(key: string, event: 'press' | 'repeat' | 'release', isDown: IsDown): boolean {
    if (event === 'release') return this.hidden.delete(key);
    const hides =
      event === 'repeat'
        ? this.hidden.has(key) && this.keys.some((blocked) => blocked.key === key)
        : this.matches(key, isDown);
    this.hidden[hides ? 'add' : 'delete'](key);
    return hides;
  }
}

/**
 * Windows and macOS wait for an answer at every key, so `block.entry.ts` gives it on a thread that does nothing
 * else. The thread starts with the first key to block, and lets everything through while there is none.
 */
export function blockOnThread(): (keys: BlockedKeys) => void {
  let thread: Worker | undefined;
  let failure: Error | undefined;
  let sent = '[]';
  return (keys) => {
    if (failure && keys.length > 0) throw failure;
    if (JSON.stringify(keys) === sent) return;
    sent = JSON.stringify(keys);
    thread ??= new Worker(new URL('os-gateway.block.js', import.meta.url)).on('error', (error) => {
      failure = error;
    });
    thread.postMessage(keys);
  };
}
