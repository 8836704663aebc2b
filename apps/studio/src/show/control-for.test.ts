import { applyEdits } from '@rigwire/api';
import { MAX_SHOW_CONTROLS, createProject, withIds } from '@rigwire/project';
import { expect, it } from 'vitest';
import { controlFor } from './control-for';
import { addControl, changeControl, moveControl } from './page-edits';

const forTranslator = (...translators) =>
  controlFor(
    createProject({
      presets: [{ translators: translators.map((one, at) => ({ id: `t${at}`, name: 'It', ...one })) }],
    }),
    {
      preset: 0,
      translator: 0,
    },
  );
const cc = { kind: 'midi', type: 'cc', controller: 7 };

it.each([
  { kind: 'midi', type: 'note-on', note: 36, velocity: { store: 'pp' } },
  { ...cc, value: 127 },
  { ...cc, value: { min: 64 } },
  { ...cc, toggle: 'mute' },
  { kind: 'raw-midi', bytes: '90 24 pp' },
  { kind: 'raw-midi', bytes: 'B0 07 7F' },
  { kind: 'osc', port: 'Desk', address: '/go' },
  { kind: 'serial', port: 'Relay', format: 'text', data: 'GO' },
  { kind: 'project', event: 'opened' },
])('makes a button that fires the translator of %j', (incoming) => {
  expect(forTranslator({ incoming })).toEqual({ kind: 'button', label: 'It', translator: 't0' });
});

it.each([
  [{ ...cc, value: { store: 'pp' } }, 0, 127],
  [{ ...cc, value: { store: 'pp', min: 10, max: 90 } }, 10, 90],
  [{ ...cc, encoder: { mode: 'offset', position: 'level', max: 100 } }, 0, 100],
  [{ ...cc, type: 'cc14' }, 0, 16_383],
  [{ kind: 'midi', type: 'pitch-bend' }, -8192, 8191],
  [{ kind: 'raw-midi', bytes: 'B0 07 pp' }, 0, 127],
  [{ kind: 'osc', port: 'Desk', address: '/f', arguments: [{ store: 'pp', scale: 100 }] }, 0, 100],
  [{ kind: 'dmx', port: 'Lights', channel: 3, store: 'pp' }, 0, 255],
])('makes a fader for %j', (incoming, min, max) => {
  expect(forTranslator({ incoming })).toEqual({ kind: 'fader', label: 'It', translator: 't0', min, max });
});

it('makes a fader for a variable whose value is used, and a toggle for one that a pad flips', () => {
  const watcher = { incoming: { kind: 'variable', name: 'level', store: 'pp' } };
  expect(forTranslator(watcher)).toMatchObject({ kind: 'fader', variable: 'level', max: 127 });
  expect(forTranslator(watcher, { incoming: { ...cc, toggle: 'Level' } }).kind).toBe('toggle');
});

it('names a preset unless another has its name', () => {
  const project = createProject({ presets: [{ name: 'A' }, { name: 'B' }, { name: 'B' }] });
  expect([0, 2].map((preset) => controlFor(project, { preset }).preset)).toEqual(['A', 2]);
});

const readout = (label) => ({ kind: 'readout', label, variable: 'cue' });
const showOf = (...labels) =>
  withIds(createProject({ show: { pages: [{ name: 'One', controls: labels.map(readout) }] } }));
const labels = ({ show }) => show.pages.map(({ controls }) => controls.map(({ label }) => label).join(''));

it('begins a new page when the last is full', () => {
  const project = showOf(...Array(MAX_SHOW_CONTROLS).fill(''));
  const { pages } = project.show;
  expect(labels(applyEdits(project, addControl(pages, pages[0], readout('N'))))).toEqual(['', 'N']);
});

it("saves a control's form to that control, after another screen has moved and recoloured it", () => {
  const opened = showOf('A', 'B', 'C');
  const [page] = opened.show.pages;
  const [was] = page.controls;
  const theirs = [...moveControl(was, page, 2), { op: 'set', id: was.id, field: 'color', value: 'red' }];
  const project = applyEdits(opened, theirs);
  const saved = applyEdits(project, changeControl(project.show.pages, was, readout('X')));
  expect([labels(saved), saved.show.pages[0].controls[2].color]).toEqual([['BCX'], 'red']);
  const toggle = { ...readout('T'), kind: 'toggle' };
  expect(labels(applyEdits(opened, changeControl(opened.show.pages, page.controls[1], toggle)))).toEqual([
    'ATC',
  ]);
});
