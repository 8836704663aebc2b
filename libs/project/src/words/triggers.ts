import type { Gesture, PortChange, Trigger, TriggerOf } from '../schema/triggers';
import { midiPhrase, rawPhrase } from './midi';
import { httpTrigger, mmcPhrase, mscPhrase, oscTrigger } from './network';
import {
  capitalised,
  hostPhrase,
  joinWords,
  keysPhrase,
  parametersPhrase,
  portsPhrase,
  presetPhrase,
  quoted,
  shortened,
} from './phrases';

const PORT_CHANGES: Record<PortChange, string> = {
  plugged: 'plugged in',
  unplugged: 'unplugged',
  opened: 'opened',
  closed: 'closed',
  failed: 'failed to open',
};

const GESTURES: Record<Gesture, string> = {
  short: 'short press',
  long: 'long press',
  double: 'double press',
  repeat: 'repeating while held',
};

function keysTrigger({ mode, keys, block }: TriggerOf<'keys'>): string {
  if (mode === 'text') return `Typing ${quoted(keys)}`;
  return joinWords('Key', keysPhrase(keys), mode !== 'physical' && mode, block && '(blocked)');
}

/** A trigger in a few plain words: "CC 7 on channel 1 from Pads". */
export function describeTrigger(trigger: Trigger): string {
  const gesture = 'gesture' in trigger && trigger.gesture && GESTURES[trigger.gesture];
  const toggle = 'toggle' in trigger && trigger.toggle && `toggles ${trigger.toggle}`;
  const light = 'light' in trigger && trigger.light && 'lit while on';
  const source = trigger.kind === 'midi' && trigger.type === 'clock' ? 'tempo' : 'tap tempo';
  const tempo = 'tempo' in trigger && trigger.tempo && `${source} into ${trigger.tempo.store}`;
  return [eventPhrase(trigger), gesture, toggle, light, tempo].filter(Boolean).join(', ');
}

function eventPhrase(trigger: Trigger): string {
  switch (trigger.kind) {
    case 'none':
      return 'No trigger';
    case 'midi':
      return joinWords(
        midiPhrase(trigger),
        portsPhrase('from', trigger.ports),
        trigger.encoder && 'as an encoder',
        trigger.takeover && 'with soft takeover',
      );
    case 'raw-midi':
      return joinWords(rawPhrase(trigger.bytes, true), portsPhrase('from', trigger.ports));
    case 'keys':
      return joinWords(keysTrigger(trigger), hostPhrase(trigger.host));
    case 'serial':
      return `Serial ${trigger.format === 'text' ? quoted(trigger.data) : shortened(trigger.data)} from ${trigger.port}`;
    case 'osc':
      return `${oscTrigger(trigger)} from ${trigger.port}`;
    case 'dmx':
      return `${trigger.channel ? `DMX channel ${trigger.channel}` : 'Any DMX channel'} from ${trigger.port}`;
    case 'http':
      return `${httpTrigger(trigger)} from ${trigger.port}`;
    case 'msc':
      return joinWords(mscPhrase(trigger), portsPhrase('from', trigger.ports));
    case 'mmc':
      return joinWords(mmcPhrase(trigger), portsPhrase('from', trigger.ports));
    case 'mtc':
      return joinWords('Time code', trigger.at && `at ${trigger.at}`, portsPhrase('from', trigger.ports));
    case 'timer':
      return joinWords('Timer', quoted(trigger.name), parametersPhrase(trigger.parameters));
    case 'variable':
      return `Variable ${trigger.name} changes`;
    case 'perform':
      return joinWords('Perform', quoted(trigger.name), parametersPhrase(trigger.parameters));
    case 'preset': {
      const { preset, change } = trigger;
      return capitalised(
        `${typeof preset === 'string' ? `${preset} preset` : presetPhrase(preset)} ${change}`,
      );
    }
    case 'project':
      return `Project ${trigger.event}`;
    case 'processing':
      return `Processing ${trigger.event}`;
    case 'port': {
      const { port, direction, change } = trigger;
      return capitalised(`${port ? `${direction} ${port}` : `any ${direction}`} ${PORT_CHANGES[change]}`);
    }
    case 'focus':
      return joinWords(
        trigger.application || 'Any program',
        trigger.change,
        'the focus',
        hostPhrase(trigger.host),
      );
    case 'unknown':
      return 'Unknown MT Pro trigger';
  }
}
