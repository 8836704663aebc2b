import type { MonitorEntry } from '@rigwire/bus/contract';
import { describeControl } from '@rigwire/kinds';
import { toHex } from '@rigwire/midi';
import type { Project } from '@rigwire/project';
import { describeEvent, describeOutput, outputFields } from '@rigwire/script';
import type { FeedItem } from './feed';
import { describePlayed } from './surface';

const MAX_TEXT_LENGTH = 2000;

/** Hex, ending in `…` when there are more than `most` bytes. */
export function hexUpTo(bytes: Uint8Array, most: number): string {
  return bytes.length > most ? `${toHex(bytes.subarray(0, most))} …` : toHex(bytes);
}

function brief(text: string): string {
  return text.length > MAX_TEXT_LENGTH ? `${text.slice(0, MAX_TEXT_LENGTH)}…` : text;
}

/** A feed item as monitor lines: one, or for MIDI output, one for each port. */
export function entriesOf(item: FeedItem, mostBytes: number, project: Project): MonitorEntry[] {
  const { id } = item;
  const t = Math.round(item.time * 1000) / 1000;
  switch (item.kind) {
    case 'event': {
      const { event } = item;
      const named =
        'bytes' in event && (describePlayed(project, event) ?? describeControl(project, event, 'in'));
      const text = brief(named || describeEvent(event));
      if (!('bytes' in event)) return [{ id, t, ...event, direction: 'in', text }];
      const bytes = hexUpTo(event.bytes, mostBytes);
      return [{ id, t, direction: 'in', type: event.type, text, port: event.port, bytes }];
    }
    case 'output': {
      const { output } = item;
      const { type, from } = output;
      const text = brief(describeOutput(output));
      if (output.type === 'log') return [{ id, t, direction: 'note', type, text, from, level: output.level }];
      if (!('bytes' in output))
        return outputFields(output).map((fields) => ({ id, t, direction: 'out', ...fields, text }));
      const bytes = hexUpTo(output.bytes, mostBytes);
      const ports = output.type === 'midi' ? output.ports : [output.port];
      return ports.map((port) => {
        const named = describeControl(project, { type: output.type, port, bytes: output.bytes }, 'out');
        return { id, t, direction: 'out', type, text: brief(named ?? text), port, bytes, from };
      });
    }
    case 'fired':
      return [{ id, t, direction: 'note', type: 'fired', text: 'Fired', from: item.from }];
    case 'skipped': {
      const outcome = item.unswallowed ? ', so the message is not swallowed' : '';
      const text = `Rule ${item.line} skipped the outgoing action${outcome}`;
      return [{ id, t, direction: 'note', type: 'skipped', text, from: item.from }];
    }
    case 'log': {
      const { level, message, from } = item;
      return [{ id, t, direction: 'note', type: 'log', text: brief(message), level, from }];
    }
  }
}
