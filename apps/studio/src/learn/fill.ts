import type { Action, ActionOf, Trigger, TriggerOf } from '@rigwire/kinds';
import { toHex } from '@rigwire/midi';
import { describeAction } from '@rigwire/project';
import { AMOUNTS, abilitiesOf } from '../forms/midi-fields';
import { patched } from '../forms/values';
import type { Find } from './finds';
import type { TextSample } from './messages';

const ESCAPES: Record<number, string> = { 0x0a: '\\n', 0x0d: '\\r', 0x5c: '\\\\' };

/** Text where the bytes read as text, and hex otherwise. An action's text would take `%` for a format. */
function serialData(bytes: Uint8Array): Pick<ActionOf<'serial'>, 'format' | 'data'> {
  const readable = bytes.every((byte) => byte in ESCAPES || (byte >= 0x20 && byte < 0x7f));
  if (!readable) return { format: 'hexdump', data: toHex(bytes) };
  const character = (byte: number) => ESCAPES[byte] ?? (byte === 0x25 ? '\\x25' : String.fromCharCode(byte));
  return { format: 'text', data: Array.from(bytes, character).join('') };
}

/** A trigger for the control, at any position; how far it moved is stored in `pp`. It keeps a toggle, light, gesture or encoder. */
export function triggerFor(find: Find, before?: Trigger): Trigger | undefined {
  const ports = find.port ? [find.port] : undefined;
  switch (find.kind) {
    case 'midi': {
      const amount = AMOUNTS.find((name) => name in find.message);
      const can = abilitiesOf(find.message.type);
      const { toggle, light, encoder, gesture, holdMs, doubleMs, repeatMs } =
        before?.kind === 'midi' ? before : {};
      const trigger: TriggerOf<'midi'> = {
        kind: 'midi',
        ...find.message,
        ...(can.parts && { swallowParts: true }),
        ...(can.toggle && { toggle }),
        ...(can.gesture && { light, gesture, holdMs, doubleMs, repeatMs }),
        ...(can.encoder && { encoder }),
      };
      return patched(trigger, { ports, ...(amount && { [amount]: { store: 'pp' } }) });
    }
    case 'raw-midi':
      return { kind: 'raw-midi', bytes: find.bytes, ...(ports && { ports }) };
    case 'serial':
      return { kind: 'serial', port: find.port ?? '', ...serialData(find.bytes) };
    case 'keys':
      return { kind: 'keys', mode: 'physical', keys: find.keys };
    case 'reading':
      return find.trigger;
    case 'pointer':
      return undefined;
  }
}

/** An action that sends what was captured. It keeps the destination, and other options, of the one it replaces. */
export function actionFor(find: Find, before: Action = { kind: 'none' }): Action {
  const ports = 'ports' in before && before.ports && { ports: before.ports };
  switch (find.kind) {
    case 'midi':
      return { kind: 'midi', ...find.message, ...ports };
    case 'raw-midi':
      return { kind: 'raw-midi', bytes: find.bytes, ...ports };
    case 'serial':
      return {
        kind: 'serial',
        port: (before.kind === 'serial' && before.port) || (find.port ?? ''),
        ...serialData(find.bytes),
      };
    case 'reading': {
      const { action } = find;
      if (!('port' in action)) return { ...action, ...ports };
      if (action.kind === 'control') return action;
      return {
        ...action,
        port: (before.kind === action.kind && 'port' in before && before.port) || action.port,
      };
    }
    case 'keys': {
      const kept = before.kind === 'keys' ? before : undefined;
      return {
        ...kept,
        kind: 'keys',
        mode: kept?.mode === 'down' || kept?.mode === 'up' ? kept.mode : 'physical',
        keys: find.keys,
      };
    }
    case 'pointer': {
      const kept = before.kind === 'mouse' ? before : undefined;
      const does = kept && !['move', 'wheel', 'remember', 'return'].includes(kept.do) ? kept.do : 'click';
      return patched<ActionOf<'mouse'>>(
        { ...kept, kind: 'mouse', do: does, x: find.x, y: find.y },
        { display: undefined },
      );
    }
  }
}

/** The text in a find that a trigger could store: a string, a cue, a line or a body. */
export function sampleOf(find: Find): TextSample | undefined {
  if (find.kind === 'reading') return find.sample;
  if (find.kind !== 'serial') return undefined;
  const [, text, end] = /^([^\p{Cc}\uFFFD]+)([\r\n]*)$/u.exec(new TextDecoder().decode(find.bytes)) ?? [];
  if (!text) return undefined;
  const ending = serialData(new TextEncoder().encode(end)).data;
  return {
    text,
    name: 'line',
    triggerStoring: (name) => ({
      kind: 'serial',
      port: find.port ?? '',
      format: 'text',
      data: `%${name}%${ending}`,
    }),
  };
}

export function describeFind(find: Find): string {
  if (find.kind === 'reading') return find.words;
  if (find.kind === 'pointer') return `Position ${find.x}, ${find.y}`;
  if (find.kind === 'serial') return serialData(find.bytes).data;
  return describeAction(actionFor(find));
}
