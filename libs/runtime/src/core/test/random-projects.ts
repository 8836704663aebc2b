import { MIDI_TRIGGER_TYPES, MIDI_TYPES, type MidiTypeInfo } from '@rigwire/kinds';
import { createProject } from '@rigwire/project';
import fc from 'fast-check';
import {
  inputs,
  key,
  kind,
  list,
  maybe,
  name,
  often,
  outputs,
  pick,
  presetRef,
  small,
  variable,
  type Scope,
} from './random-values';

function simple(
  types: Record<string, MidiTypeInfo>,
  field: (constant: fc.Arbitrary<number>) => fc.Arbitrary<unknown>,
  ports: typeof inputs,
) {
  const common = ['cc', 'cc', 'cc14', 'nrpn', 'rpn14', 'note-on', 'note-on', 'note-off', 'note-off'];
  return pick(...Object.keys(types).filter((type) => type !== 'zone'), ...common, ...common).chain((type) => {
    const names = Object.keys(types[type]!.fields).filter((one) => one !== 'bank');
    const constant = (one: string) =>
      one === 'channel' ? pick(1, 2) : one === 'controller' ? pick(0, 1, 6) : pick(0, 1);
    const fields = Object.fromEntries(names.map((one) => [one, maybe(field(constant(one)))]));
    return kind('midi', { type: pick(type), ports, ...fields });
  });
}

function match(constant: fc.Arbitrary<number>) {
  const value = fc.oneof(constant, variable);
  return fc.oneof(
    constant,
    fc.record({ is: maybe(value), store: maybe(variable) }),
    fc.record({ min: constant, store: maybe(variable) }),
    fc.record({ min: maybe(variable), max: value }),
  );
}

const rawIn = fc.oneof(
  fc
    .tuple(
      pick('90', '80', 'B0', 'B1', 'oo', 'oo=90..B0'),
      pick('00', '01', '06', 'pp', 'ga=01..20'),
      pick('00', '01', 'qq', 'gb'),
    )
    .map((parts) => parts.join(' ')),
  pick('pp', 'pp qq', 'F8', 'C0 pp', 'C0 pp B0 qq ga', 'B0 pp qq B0 ga gb', 'F0 F7', 'oo pp qq F7', ''),
  pick('F0 01 pp F7', 'F0 pp 01 F7', 'F0 01 01 F7', 'F0 00..01 qq F7'),
);

const plainTriggers = [
  often(8, simple(MIDI_TRIGGER_TYPES, match, inputs)),
  often(8, kind('raw-midi', { bytes: rawIn, ports: inputs })),
  often(3, kind('timer', { name })),
  often(2, kind('perform', { name, parameters: list(variable, 0, 2) })),
  often(
    3,
    kind('preset', {
      change: pick('activated', 'deactivated'),
      preset: fc.oneof(pick('this', 'any'), presetRef),
      store: maybe(variable),
    }),
  ),
  often(1, kind('project', { event: pick('opened', 'initialised') })),
  often(1, kind('processing', { event: pick('enabled', 'disabled') })),
  often(1, kind('keys', { mode: pick('down', 'up'), keys: key })),
  often(
    1,
    kind('serial', { port: pick('S'), format: pick('numbers'), data: pick('1', '1 1', '0 pp', '1 ga 0') }),
  ),
];

const plainActions = [
  often(2, kind('none')),
  often(
    6,
    simple(MIDI_TYPES, (constant) => fc.oneof(constant, variable), outputs),
  ),
  often(
    6,
    kind('raw-midi', {
      bytes: pick('B0 pp qq', '90 ga 7F', '80 ga 00', 'oo pp qq', 'F0 gb F7 C0 pp'),
      ports: outputs,
    }),
  ),
  often(
    4,
    kind('timer', {
      do: pick('start', 'start', 'kill'),
      name,
      times: maybe(pick<unknown>(0, 2, 3, 'gb', { forever: true })),
      delayMs: maybe(small),
      everyMs: maybe(pick(0, 2, 5)),
    }),
  ),
  often(2, kind('perform', { name, parameters: list(small, 0, 2) })),
  often(
    3,
    kind('preset', {
      do: pick('activate', 'deactivate', 'toggle', 'switch', 'next', 'previous'),
      preset: presetRef,
    }),
  ),
  often(1, kind('processing', { do: pick('enable', 'enable', 'disable') })),
];

const routeAction = often(
  1,
  kind('route', {
    do: pick('create', 'remove', 'enable', 'disable'),
    from: pick('A', 'B'),
    to: pick('X', 'Y'),
  }),
);

const otherTriggers = [
  often(3, kind('mtc', { at: maybe(pick('00:00:00:02')), store: fc.record({ frames: variable }) })),
  often(
    3,
    kind('midi', {
      type: pick('cc14', 'nrpn14', 'rpn14'),
      value: fc.record({ store: variable }),
      swallowParts: fc.boolean(),
      loneMsb: fc.boolean(),
      lsbFirst: pick(false, false, true),
    }),
  ),
  often(3, kind('midi', { type: pick('cc'), takeover: pick('ga', 'gb') })),
  often(
    1,
    kind('midi', {
      type: pick('cc'),
      encoder: fc.record({ mode: pick('twos-complement'), position: pick('ga') }),
    }),
  ),
  often(2, kind('keys', { mode: pick('physical'), keys: pick('A', 'A B', 'Ctrl(A)', 'A(B)') })),
  often(1, kind('keys', { mode: pick('text'), keys: pick('ab', 'aa') })),
  often(1, kind('raw-midi', { bytes: pick('F0 <rest> F7') })),
  often(5, kind('midi', { type: pick('note-on', 'note-off') })),
];

const otherActions = [
  often(
    4,
    kind('mtc', { do: pick('start', 'start', 'continue', 'locate', 'stop'), rate: maybe(pick(29.97)) }),
  ),
  often(5, kind('forward', { transpose: maybe(small), channel: maybe(pick(2)) })),
  often(
    2,
    kind('clock', { do: pick('start', 'continue', 'tempo', 'stop'), bpm: pick<unknown>(333.3, 999, 'ga') }),
  ),
  often(2, kind('keys', { mode: pick('down', 'up'), keys: key, release: maybe(pick('with-key')) })),
  often(1, kind('mouse', { do: pick('down', 'up'), release: maybe(pick('with-key')) })),
  often(2, kind('storage', { do: pick('save', 'load'), variable: maybe(variable) })),
  often(1, kind('raw-midi', { bytes: pick('F0 02 <rest> F7') })),
];

const toggle = maybe(pick('ga', 'gb', 'mute'));
const gesture = {
  gesture: pick('short', 'short', 'long', 'long', 'double', 'double', 'repeat'),
  holdMs: pick(2, 4),
  doubleMs: pick(3, 6),
  repeatMs: pick(1, 2),
  toggle,
};
const stored = maybe(fc.record({ store: variable }));
const button = { type: pick('note-on', 'note-on', 'cc'), ports: inputs };

const mappingTriggers = [
  often(
    5,
    kind('osc', {
      port: pick('N'),
      address: pick('/a/1', '/a/*', '/*/%pp%', '/{a,b}/[!1]', '/a/%qq%?', '/*', '/a/%title%'),
      arguments: list(
        pick<object>({}, { equals: 1 }, { equals: 'x' }, { store: 'ga', scale: 3 }, { store: 'title' }),
        0,
        1,
      ),
    }),
  ),
  often(
    2,
    kind('dmx', {
      port: pick('N'),
      channel: maybe(pick(1, 2)),
      storeChannel: maybe(variable),
      store: maybe(variable),
    }),
  ),
  often(
    2,
    kind('msc', {
      command: maybe(pick('go')),
      device: maybe(pick(1)),
      cue: maybe(pick('2.5')),
      store: maybe(fc.record({ cue: variable })),
    }),
  ),
  often(1, kind('mmc', { command: maybe(pick('play')), device: maybe(pick(1)) })),
  often(10, kind('midi', { ...button, channel: stored, ...gesture })),
  often(
    4,
    kind('midi', { type: pick('note-on'), note: pick<unknown>('C-1', 'C#-1', { store: 'pp' }), ...gesture }),
  ),
  often(3, kind('keys', { mode: pick('down'), keys: key, ...gesture })),
  often(8, kind('midi', { ...button, toggle, tempo: maybe(fc.record({ store: variable })) })),
  often(
    8,
    kind('midi', {
      type: pick('zone'),
      channel: maybe(pick(1)),
      note: maybe(fc.record({ max: pick<unknown>(0, 1, 'ga'), store: maybe(variable) })),
      controls: maybe(list(pick('pedals', 'bend', 'modulation', 'pressure'), 0, 2)),
    }),
  ),
  often(6, kind('variable', { name: pick('ga', 'GB', 'mute'), store: maybe(pick('pp')) })),
  often(2, kind('timer', { name, parameters: list(variable, 0, 2), counter: maybe(variable) })),
];

const release = pick(undefined, 'with-key', 'with-key', 'stays');
const computed = pick<unknown>(
  0,
  1,
  'pp & 1',
  'mute * 127',
  'scale(ga, 0, 2, 1, 0)',
  'now() % 3',
  'held[1] & 1',
);

const mappingActions = [
  often(
    2,
    kind('osc', {
      port: pick('N'),
      address: pick('/lcd'),
      arguments: pick([{ type: 'string', value: '%7s title%' }]),
    }),
  ),
  often(
    2,
    kind('osc', {
      port: pick('N'),
      address: pick('/a', '/ch/%02d pp%'),
      arguments: list(
        fc.record({ type: pick('int', 'float', 'bool', 'string'), value: computed, scale: maybe(pick(4)) }),
        0,
        2,
      ),
    }),
  ),
  often(
    2,
    kind('dmx', {
      port: pick('N'),
      channel: pick<unknown>(1, 'pp'),
      value: pick('qq * 3'),
      fadeMs: maybe(small),
    }),
  ),
  often(1, kind('msc', { command: pick('go'), cue: maybe(pick('%ga%.1')), ports: outputs })),
  often(1, kind('mmc', { command: pick('stop') })),
  often(12, kind('wait', { ms: pick<unknown>(0, 0.25, 1, 3, 'pp & 3') })),
  often(
    8,
    kind('midi', { type: pick('note-on'), note: fc.oneof(computed, pick('Db-1')), release, ports: outputs }),
  ),
  often(4, kind('midi', { type: pick('note-off'), note: computed, ports: outputs })),
  often(
    3,
    kind('midi', {
      type: pick('cc'),
      controller: pick(1, 64),
      value: fc.oneof(computed, pick(127)),
      release,
    }),
  ),
  often(
    8,
    kind('forward', { transpose: maybe(computed), channel: maybe(pick<unknown>(2, 'mute')), release }),
  ),
  often(
    2,
    kind('raw-midi', {
      bytes: pick('90 %held[pp]% 7F', 'F0 %02d ga% F7', 'B0 01 02 03 pp', 'oo 07 F8'),
      release,
    }),
  ),
  often(
    2,
    kind('timer', {
      do: pick('start'),
      name,
      times: pick(1, 3),
      delayMs: pick<unknown>(0, 0.5, 'qq & 3'),
      divisor: maybe(pick(4)),
      parameters: list(computed, 0, 2),
    }),
  ),
];

const rule = pick(
  ...['ga=ga+1', 'gb=pp&3', 'pp=qq*100', 'qq=ga-gb', 'gb=random(0, 3)', 'held[pp&7]=qq', '_n=_n+1', 'qq=_n'],
  ...[
    'if ga>2 then ga=0',
    'if pp==1 then exit rules, skip Outgoing Action',
    'if qq==1 then Perform "two", pp',
  ],
);

export function randomProject(scope: Scope) {
  const everything = scope === 'everything';
  const mappings = scope !== 'classic';
  const action = fc.oneof(
    ...plainActions,
    ...(scope === 'mappings' ? [] : [routeAction]),
    ...(mappings ? mappingActions : []),
    ...(everything ? otherActions : []),
  );
  const translator = fc.record({
    active: pick(true, true, true, true, false),
    stop: pick(false, false, false, false, false, true),
    swallow: fc.boolean(),
    incoming: fc.oneof(
      ...plainTriggers,
      ...(mappings ? mappingTriggers : []),
      ...(everything ? otherTriggers : []),
    ),
    rules: list(rule, 0, 2),
    outgoing: mappings ? fc.oneof(action, list(action, 1, 4)) : action,
    whileRunning: mappings ? maybe(pick('overlap', 'restart', 'ignore')) : pick(undefined),
    delay: maybe(fc.record({ amount: fc.oneof(small, pick(9)), unit: pick('ms') })),
  });
  const preset = fc.record({
    name: pick('p', 'q'),
    active: pick(true, true, false),
    alwaysActive: pick(false, true),
    inputs,
    outputs,
    translators: list(translator, 3, 14),
  });
  const route = fc.record({
    from: pick('A', 'B', 'C'),
    to: pick('X', 'Y'),
    enabled: pick(true, true, false),
  });
  const options = everything
    ? fc.record({
        followNotes: fc.boolean(),
        echoGuardMs: maybe(pick(3)),
        echoGuards: maybe(pick([{ output: 'X', input: 'A', ms: 2 }])),
      })
    : pick({});
  return fc
    .record({ inputs, outputs, options, routes: list(route, 0, 3), presets: list(preset, 1, 4) })
    .map((parts) =>
      createProject({ ...JSON.parse(JSON.stringify(parts)), variables: [{ name: 'title', type: 'text' }] }),
    );
}
