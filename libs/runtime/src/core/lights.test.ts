import { readBmtp, writeBmtp } from '@rigwire/bmtp';
import { describe, expect, it } from 'vitest';
import { projectResources } from './resources';
import { open, projectOf, rig, simple, when } from './test/rig';

const pad = (fields = {}) =>
  when(simple('note-on', { channel: 1, note: 36, toggle: 'mute', light: {}, ...fields }));
const PRESS = ['90 24 40', '80 24 00'];
const sent = (run, act) => {
  run.outputs.length = 0;
  act();
  return run.timeline();
};

describe('a toggle’s light', () => {
  it('goes to the toggle’s own input, and never to the default output', () => {
    const run = rig([pad({ light: { on: 21, off: 5 } })]);
    expect(sent(run, () => run.play(...PRESS, ...PRESS))).toEqual(['0 A 90 24 15', '0 A 90 24 05']);
  });

  it('opens that input as an output', () => {
    expect(projectResources(projectOf([pad()])).outputs).toContain('A');
  });

  it('plays the same after an export to MT Pro', () => {
    const run = open(readBmtp(writeBmtp(projectOf([pad({ light: { on: 21, off: 5 } })])).text).project);
    expect(run.play(...PRESS, 'wait 1', ...PRESS, 'wait 1')).toEqual(['90 24 15', '90 24 05']);
  });

  it('is not sent while the toggle hears every input', () => {
    expect(rig([pad()], { inputs: [] }).play(...PRESS)).toEqual([]);
  });

  it('moves with the toggle to another pad, and goes out when the toggle is deleted', () => {
    const run = rig([pad()]);
    run.play(...PRESS);
    const edit = (change) => sent(run, () => run.edit(({ presets }) => change(presets[0].translators)));
    expect(edit(([toggle]) => (toggle.name = 'Mute'))).toEqual([]);
    expect(edit(([toggle]) => (toggle.incoming.note = 37))).toEqual(['0 A 90 24 00', '0 A 90 25 7F']);
    expect(edit((translators) => translators.pop())).toEqual(['0 A 90 25 00']);
  });

  it('follows its variable, whatever sets it, and after a takeover', () => {
    const run = rig([pad(), when('FA', undefined, { rules: ['mute=5'] })]);
    expect(run.play('FA')).toEqual(['90 24 7F']);
    expect(run.takeOver().play(...PRESS)).toEqual(['90 24 00']);
  });
});
