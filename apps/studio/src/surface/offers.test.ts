import { applyEdits } from '@rigwire/api';
import { resolveLinks } from '@rigwire/kinds';
import { compileProfile, findProfile } from '@rigwire/profiles';
import { createProject, withIds } from '@rigwire/project';
import { expect, it } from 'vitest';
import { addLinks, removeEquipment, removeLinks } from './link-edits';
import { offersFor } from './offers';
import { named, withMessage } from './played-controls';
import { controlNodes, searchTree } from './tree';

const profiles = { Surface: 'mackie-control', Desk: 'behringer-x32', Pads: 'akai-apc-mini-mk2' };
const link = (path, target, port = 'Surface') => ({ control: { port, path }, target });
const desk = (path) => ({ port: 'Desk', path });
const linked = (project, links, bank) => applyEdits(project, addLinks(project, 0, links, { bank }));
const projectWith = (...links) => linked(withIds(createProject({ profiles })), links);
const offers = (project) => offersFor(project, resolveLinks(project)[0]);
const pairs = ({ presets }) =>
  presets[0].links.map(({ control, target }) => [control.path, target.path ?? target.dmx]);

function withStrips() {
  const project = projectWith(link('fader/1', desk('channel/1/level')));
  const [{ links, bank }] = offers(project);
  return linked(project, links, bank);
}

it.each([
  [link('fader/3', desk('channel/11/level')), 'Fader 1–8 → Channel 9–16 level'],
  [link('fader/3', desk('channel/1/level')), 'Fader 3–8 → Channel 1–6 level'],
  [link('fader/1', desk('channel/30/level')), 'Fader 1–3 → Channel 30–32 level'],
  [link('encoder/1', desk('channel/1/send/4/level')), 'Encoder 1–8 → Channel 1–8 send 4 level'],
  [link('fader/1', { port: 'Lights', dmx: 510 }), 'Fader 1–3 → DMX channel 510–512'],
  [link('fader/1', { port: 'A', midi: 'cc', channel: 2, number: 20 }), 'Fader 1–8 → CC 20–27, channel 2'],
  [link('fader/1', { port: 'A', osc: '/track/1/volume' }), 'Fader 1–8 → /track/1–8/volume'],
  [link('fader/1', { variable: 'level[0]' }), 'Fader 1–8 → level[0–7]'],
  [link('pad/9', desk('channel/1/mute'), 'Pads'), 'Pad 9–16 → Channel 1–8 mute'],
])('offers the row that keeps the first link as it is: %#', (first, row) => {
  expect(offers(projectWith(first)).at(-1).about).toBe(row);
});

it('offers nothing for a control that is in no row', () => {
  expect(offers(projectWith(link('master', desk('main/level'))))).toEqual([]);
});

it('links whole strips on the bank buttons, and offers them only once', () => {
  const project = withStrips();
  expect(pairs(project)).toEqual(
    expect.arrayContaining([
      ['mute/1..8', 'channel/1..32/mute'],
      ['lower-display/1..8', 'channel/1..32/level'],
    ]),
  );
  expect(project.banks).toMatchObject([{ previous: { path: 'bank-left' }, next: { path: 'bank-right' } }]);
  expect(resolveLinks(project).flatMap(({ problem }) => problem ?? [])).toEqual([]);
  expect(offers(project)).toEqual([]);
});

it('keeps the rest of a row when one of its controls gets another target', () => {
  const project = projectWith(link('fader/1..3', { port: 'Lights', dmx: '5..7' }));
  expect(pairs(linked(project, [link('fader/2', desk('main/level'))]))).toEqual([
    ['fader/1', 5],
    ['fader/3', 7],
    ['fader/2', 'main/level'],
  ]);
});

it('leaves a control the link that it has while Shift is held', () => {
  const shifted = { ...link('fader/1', desk('bus/1/level')), when: { toggle: 'shift' } };
  expect(pairs(linked(projectWith(shifted), [link('fader/1', desk('main/level'))]))).toEqual([
    ['fader/1', 'bus/1/level'],
    ['fader/1', 'main/level'],
  ]);
});

it('keeps a bank until its last link goes, and leaves nothing of equipment that is removed', () => {
  const project = withStrips();
  expect(applyEdits(project, removeLinks(project, project.presets[0].links.slice(1))).banks).toHaveLength(1);
  for (const port of ['Surface', 'Desk']) {
    const left = applyEdits(project, removeEquipment(project, port));
    expect([left.banks ?? [], left.presets[0].links ?? [], left.profiles[port]]).toEqual([[], [], undefined]);
  }
});

it('finds a control by the beginnings of its words, and takes 3 for 3 and not 30', () => {
  const children = controlNodes(compileProfile(findProfile('behringer-x32')).controls, () => ({}));
  const found = searchTree([{ label: 'Desk', children }], 'ch3 mu').map(({ node }) => node.label);
  expect(found[0]).toBe('Channel 3 mute');
  expect(found).not.toContain('Channel 30 mute');
});

it('learns a touch and its fader, and the halves of a 14-bit knob, as one control each', () => {
  const heard = [
    '90687f',
    'e00010',
    '906800',
    'b00740',
    'b02701',
    'f8',
    '90247f',
    '802400',
    '90257f',
    'b00741',
  ];
  const played = heard.reduce((all, hex, t) => withMessage(all, Buffer.from(hex, 'hex'), t), []);
  expect(named(played).map(({ label }) => label)).toEqual(['Fader 1', 'Knob 1', 'Button 1', 'Button 2']);
});
