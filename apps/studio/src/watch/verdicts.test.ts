import { parseScriptEvent } from '@rigwire/kinds';
import { createProject } from '@rigwire/project';
import { createRuntime } from '@rigwire/runtime';
import { expect, it } from 'vitest';
import { FAR, ranked } from './verdicts';

function nearestTo(line, ...translators) {
  const runtime = createRuntime(createProject({ presets: [{ translators }] }), () => undefined);
  let last;
  runtime.watchers.explained = (explanation) => (last = explanation);
  runtime.open(0);
  runtime.handle(parseScriptEvent(line), 0);
  return ranked(last).flatMap(({ where, distance, reason }) =>
    distance === FAR ? [] : `${where} ${reason}`,
  );
}

const offNote = { active: false, incoming: { kind: 'midi', type: 'note-on', note: 36 } };
const knob = { incoming: { kind: 'midi', type: 'cc', controller: 7 } };

it('never calls an inactive translator near to another kind of message', () => {
  expect(nearestTo('midi "In" B0 08 01', offNote, knob)).toEqual(['0.1 controller is 8; it wants 7']);
});

it('calls an inactive translator the nearest when it would have fired, or nearly', () => {
  expect(nearestTo('midi "In" 90 24 40', knob, offNote)).toEqual(['0.1 translator off']);
  expect(nearestTo('midi "In" 90 25 40', knob, offNote)).toEqual([
    '0.1 translator off, and note is 37; it wants 36',
  ]);
});
