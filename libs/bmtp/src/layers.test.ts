import { createProject } from '@rigwire/project';
import { expect, it } from 'vitest';
import { writeBmtp } from './write-project';

const when = { toggle: 'ga' };
const incoming = { kind: 'midi', type: 'note-on', note: 1 };
const cue = { kind: 'raw-midi', bytes: 'C0 01' };
const only = (translator) => ({ translators: [{ incoming, outgoing: cue, ...translator }] });

it.each([
  [{ when }, /no layers.*switched off/],
  [{ group: 'Pages' }, /no preset groups/],
  [only({ when }), /only while a condition holds.*switched off/],
  [only({ when, outgoing: [cue, cue] }), /only while a condition holds.*switched off/],
  [
    only({ when, outgoing: { kind: 'midi', type: 'note-on', note: 1, release: 'with-key' } }),
    /only while a condition holds/,
  ],
  [only({ outgoing: { kind: 'forward', chord: [0, 7] } }), /no forward action.*switched off/],
  [only({ outgoing: { kind: 'glide', variable: 'ga', to: 1, ms: 9 } }), /no glide/],
  [only({ outgoing: { kind: 'lfo', do: 'start', variable: 'ga' } }), /no LFO/],
  [only({ outgoing: [{ kind: 'beat', until: 'bar' }, cue] }), /no wait for the beat/],
  [only({ incoming: { kind: 'beat', on: 'bar' } }), /no trigger on its own clock/],
])('an export names what MT Pro cannot hold of %j', (preset, warning) => {
  const { problems } = writeBmtp(createProject({ presets: [preset] }));
  expect(problems.map(({ message }) => message).join('\n')).toMatch(warning);
});
