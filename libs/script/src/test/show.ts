import { createProject } from '@rigwire/project';

const raw = (bytes: string, ports?: string[]) => ({ kind: 'raw-midi', bytes, ports }) as const;

/** Two inputs, an endless timer, a delayed action, a clock and random numbers: much state for a recording to carry. */
export const show = createProject({
  inputs: ['Keys', 'Pads'],
  outputs: ['Synth'],
  presets: [
    {
      name: 'Main',
      translators: [
        {
          incoming: { kind: 'project', event: 'opened' },
          outgoing: {
            kind: 'timer',
            do: 'start',
            name: 'tick',
            times: { forever: true },
            delayMs: 100,
            everyMs: 100,
          },
        },
        {
          incoming: { kind: 'timer', name: 'tick' },
          rules: ['ticks+=1', 'pp=random(0, 127)'],
          outgoing: raw('B0 01 pp'),
        },
        {
          incoming: raw('90 pp qq', ['Keys']),
          rules: ['held[pp]=qq', 'Log "note %pp%"'],
          outgoing: raw('91 pp qq'),
        },
        { incoming: raw('90 pp qq', ['Keys']), outgoing: raw('81 pp 00'), delay: { amount: 30, unit: 'ms' } },
        {
          incoming: raw('FB', ['Pads']),
          outgoing: { kind: 'timer', do: 'start', name: 'tick', times: 3, delayMs: 0, everyMs: 30 },
        },
        { incoming: raw('FA', ['Pads']), outgoing: { kind: 'clock', do: 'start', bpm: 133 } },
        {
          incoming: raw('C0 pp', ['Pads']),
          outgoing: { kind: 'preset', do: 'toggle', preset: { name: 'Desk' } },
        },
      ],
    },
    {
      name: 'Desk',
      active: false,
      translators: (
        [
          { kind: 'keys', mode: 'physical', keys: 'Ctrl(S) Down', host: 'booth' },
          { kind: 'keys', mode: 'text', keys: 'at "#%pp%"\n', window: 'Notes' },
          { kind: 'keys', mode: 'down', keys: 'Shift' },
          { kind: 'mouse', do: 'click', x: -5, y: 'pp' },
          { kind: 'serial', port: 'Relay', format: 'text', data: 'ON %pp%\\r' },
          { kind: 'execute', file: 'C:\\cue.exe', arguments: '"two words" at' },
          { kind: 'applescript', script: 'beep' },
          { kind: 'focus', application: 'Notes' },
          { kind: 'port', do: 'assign', direction: 'output', port: 'Synth', device: 'USB' },
        ] as const
      ).map((outgoing) => ({ incoming: raw('B0 07 pp'), outgoing })),
    },
  ],
});
