import { readNativeProject, writeNativeProject } from '@rigwire/project';
import { describe, expect, it } from 'vitest';
import { writeBmtp } from '.';
import { importOne, str } from './test/samples';

const simple = (side, type, slots) =>
  `MID3<${side} Action="MIDI"><Simple Type="${type}">${slots}</Simple></${side}>`;
const action = (tag, name, inner, more = '') => `${tag}<Outgoing Action="${name}"${more}>${inner}</Outgoing>`;
const keys = (type, inner, more = '') =>
  action('KAM3', 'KeyStrokes', `<Type>${type}</Type><Keys>${inner}</Keys>`, more);
const NEW = 'Type="New Version Required"';

describe('records that are read, and written back as they came', () => {
  it.each([
    ['MID1B30Aqq', { kind: 'raw-midi', bytes: 'B3 0A qq' }],
    [
      `MID2MIDA0002${str('Deck 1')}${str(' B ')}MIDD${str('Jog')}oopp`,
      { bytes: 'oo pp', ports: ['Deck 1', ' B '], description: 'Jog' },
    ],
    ['MID1', { kind: 'raw-midi', bytes: '' }],
    [
      simple(
        'Incoming',
        'NoteOff',
        '<Channel num="0" Type="Any"/><Value1 num="0x24"/><Value2 var="vv" Type="SetVar"/>',
      ),
      { type: 'note-off', note: 36, velocity: { store: 'vv' } },
    ],
    [
      simple(
        'Incoming',
        'PolyphonicKeyPressure',
        `<Channel num="15" setvar="oo" ${NEW}/><Value1 var="ga" ${NEW}/><Value2 num="0x01"/>`,
      ),
      { type: 'poly-pressure', channel: { is: 16, store: 'oo' }, note: { is: 'ga' }, pressure: 1 },
    ],
    [
      simple('Incoming', 'PitchBend', '<Channel num="0"/><Value1 num="0xFFFFE000"/>'),
      { type: 'pitch-bend', channel: 1, bend: -8192 },
    ],
    [
      simple('Incoming', 'ProgramChange', '<Channel num="0"/><Value1 num="5"/>'),
      { type: 'program', program: 5 },
    ],
    [simple('Incoming', '', ''), { kind: 'raw-midi', bytes: '' }],
    ['KAM10000KSQ10002041241', { kind: 'keys', mode: 'physical', keys: 'A' }],
    ['KAM12000KSQ10001010', { mode: 'up', keys: 'Shift' }],
    ['KAM11000KSQ1000141E', { mode: 'down', keys: 'A' }],
    [`Tim0TimT${str('led2')}`, { kind: 'timer', name: 'led2' }],
    [`Pres06${str('Solo')}`, { kind: 'preset', change: 'deactivated', preset: { name: 'Solo' } }],
    ['Pres053', { change: 'activated', preset: { number: 3 } }],
    ['Pres090000', { change: 'deactivated', preset: 'this' }],
    ['EnDi00', { kind: 'processing', event: 'disabled' }],
    ['EnDi02', { kind: 'project', event: 'opened' }],
    ['EnDi03', { kind: 'project', event: 'closing' }],
    ['EnDi04', { kind: 'project', event: 'initialised' }],
    [
      'Prfm<Incoming Action="Perform"><Name>Go</Name><Params>ss,tt</Params></Incoming>',
      { name: 'Go', parameters: ['ss', 'tt'] },
    ],
    [`AcApD${str('Mail.app')}`, { kind: 'focus', change: 'lost', application: 'Mail.app' }],
    [`MIPo04o${str('Synth')}`, { kind: 'port', change: 'failed', direction: 'output', port: 'Synth' }],
  ])('trigger %s', (Incoming, expected) => {
    const { translator, problems, lines, written } = importOne({ Incoming });
    expect(problems).toEqual([]);
    expect(translator.incoming).toMatchObject(expected);
    expect(written).toContain(lines);
  });

  it.each([
    [
      simple('Outgoing', 'ControlChange14', '<Channel var="gc"/><Value1 num="0x09"/><Value2 var="pp"/>'),
      { type: 'cc14', channel: 'gc+1', controller: 9, value: 'pp' },
    ],
    [
      simple('Outgoing', 'ChannelPressure', '<Channel num="2"/><Value1 var="pp"/>'),
      { type: 'channel-pressure', channel: 3, pressure: 'pp' },
    ],
    ['KAM10100KSQ10004011053253211', { mode: 'physical', keys: 'Ctrl(S)' }],
    ['KAM10100KSQ10003010041241', { keys: 'down:Shift A' }],
    ['KAM11100KSQ10001122', { mode: 'down', keys: 'PageDown', repeat: { delayMs: 500, everyMs: 33 } }],
    ['KAM2112800FAKSQ10001041', { mode: 'down', repeat: { delayMs: 250, everyMs: 40 } }],
    [
      keys('Text', '<Key Char="%"/><Key Char="p"/><Key Char="p"/><Key Char="%"/><Key Char="&quot;"/>'),
      { mode: 'text', keys: '%%pp%%"' },
    ],
    [
      keys('Text', '<Key VK="17"/><Key Char="q"/><Key Release="Y" VK="17"/>'),
      { mode: 'shortcut', keys: 'Ctrl("q")' },
    ],
    [
      keys('Shortcut', '<Key Ext="Y" VK="91"/><Key Ext="Y" Release="Y" VK="91"/>', ' SwapWinForCtrl="1"'),
      { keys: 'Meta', portable: true },
    ],
    [keys('Physical', '<Key VK="65"/>'), { mode: 'physical', keys: 'down:A' }],
    [
      `Tim0TimS${str('t1')}0:20:gd`,
      { do: 'start', name: 't1', times: { forever: true }, delayMs: 20, everyMs: 'gd' },
    ],
    [`Tim0TimS${str('t1')}1:0:1`, { do: 'start', delayMs: 0 }],
    [`Tim0TimK${str('t1')}`, { do: 'kill', name: 't1' }],
    ['Pres000000', { do: 'next' }],
    ['Pres010000', { do: 'previous' }],
    [`Pres02${str('Solo')}`, { do: 'switch', preset: { name: 'Solo' } }],
    ['Pres03gp', { do: 'switch', preset: { number: 'gp' } }],
    [`Pres04${str('Solo')}`, { do: 'activate' }],
    ['Pres0711', { do: 'deactivate', preset: { number: 11 } }],
    ['EnDi01', { kind: 'processing', do: 'enable' }],
    [action('Prfm', 'Perform', '<Name>Go</Name><Params>gc,-3</Params>'), { parameters: ['gc', -3] }],
    ['Mse101012C0010', { do: 'position', x: 300, y: 16 }],
    ['Mse101FFFF0010', { do: 'position', x: -1 }],
    ['Mse10300', { do: 'down' }],
    ['Mse200ww:-2', { do: 'move', x: 'ww', y: -2 }],
    [
      action(
        'Mse3',
        'Mouse',
        '<Type Display="Desktop">ButtonUp</Type><Button num="0"/><X num="-9"/><Y var="gy"/><WindowsTargetWindow>/W</WindowsTargetWindow>',
      ),
      { do: 'up', x: -9, y: 'gy', display: 'desktop', window: '/W' },
    ],
    [
      `ExF1${str('%appdata%\\new\\%pp%.wav')}${str('-q')}`,
      { file: '%%appdata%%\\new\\%pp%.wav', arguments: '-q' },
    ],
    [
      action(
        'ApSc',
        'AppleScript',
        '<Script>beep&#10;say &quot;a&quot;</Script><Description>Hi</Description>',
      ),
      { script: 'beep\nsay "a"', description: 'Hi' },
    ],
    [`AcApA${str('Mail.app')}`, { kind: 'focus', application: 'Mail.app' }],
    [`MIPo02i${str('Pads')}`, { kind: 'port', do: 'restart', direction: 'input' }],
    [
      action(
        'SerP',
        'Serial Port',
        '<Message Type="ASCII" data="%1POWR 1\\r"/><PortAlias>Beamer</PortAlias>',
      ),
      { port: 'Beamer', format: 'text', data: '%%1POWR 1\\r' },
    ],
    [
      action('VrSt', 'VarStorage', '<Name>level</Name>', ' Op="Save" File="a.txt" Var="ga"'),
      { do: 'save', variable: 'ga', file: 'a.txt', name: 'level' },
    ],
    [action('VrSt', 'VarStorage', '', ' Op="LoadAll"'), { kind: 'storage', do: 'load' }],
  ])('action %s', (Outgoing, expected) => {
    const { translator, problems, lines, written } = importOne({ Outgoing });
    expect(problems).toEqual([]);
    expect(translator.outgoing).toMatchObject(expected);
    expect(written).toContain(lines);
  });

  it('options, with every kind of rule as the editor shows it', () => {
    const rules = [
      ['if=no*-1', 'if=no*-1'],
      ['if(if<=-2)go=la>>2', 'if if<=-2 then go=la>>2'],
      ['elseif(pp!=0)noexecute', 'else if pp!=0 then exit rules, skip Outgoing Action'],
      ['elseskip2', 'else skip next 2 rules'],
      ['skip', 'skip next rule'],
      [`label${str('say "a", b')}`, 'Label "say ""a"", b"'],
      [`goto${str('__x"')}`, 'Goto "__x"""'],
      [`label${str('__cmt>  // note ')}`, '  // note '],
      [`label${str('__cmt>')}`, ''],
      [`if(pp>1)label${str('__log>%pp% is 5% of %total%')}`, 'if pp>1 then Log "%pp% is 5% of %%total%%"'],
      [`label${str('__err>pp=3+')}`, '?? pp=3+'],
      [`prfm>${str('"a, b", pp, 3')}`, 'Perform "a, b", pp, 3'],
      ['execute', 'exit rules, execute Outgoing Action'],
    ];
    const Options = `Actv00Stop01OutO01Dlaygd:SecondsStMa0002ga000D${rules.map(([stored]) => stored).join('')}`;
    const { translator, lines, written } = importOne({ Options });
    expect(translator).toMatchObject({
      active: false,
      stop: true,
      swallow: false,
      delay: { amount: 'gd', unit: 's' },
    });
    expect(translator.rules).toEqual(rules.map(([, text]) => text));
    expect(written).toContain(lines);
  });
});

it('ignores the number beside "Any", and takes lower-case hex and an early description', () => {
  const { translator } = importOne({
    Incoming: simple('Incoming', 'ControlChange', '<Channel num="3" Type="Any"/><Value1 num="74"/>'),
    Outgoing: `MID2MIDD${str('Lamp')}MIDA0001${str('A')}903c7f`,
  });
  expect(translator.incoming).toEqual({ kind: 'midi', type: 'cc', controller: 74 });
  expect(translator.outgoing).toEqual({
    kind: 'raw-midi',
    bytes: '90 3C 7F',
    ports: ['A'],
    description: 'Lamp',
  });
});

it.each([
  [{ Incoming: 'Zzz1 later ' }, 'a known kind of trigger'],
  [{ Incoming: 'MID1B00' }, 'at character 7'],
  [{ Incoming: simple('Incoming', 'MPE', '') }, 'MIDI type "MPE"'],
  [{ Incoming: simple('Incoming', 'constructor', '') }, 'MIDI type'],
  [{ Incoming: simple('Incoming', 'NoteOn', '<Channel num="1" max="3"/>') }, 'attribute "max"'],
  [{ Incoming: simple('Incoming', 'PitchBend', '<Value2 num="1"/>') }, 'element "Value2"'],
  [{ Outgoing: 'Mse10201' }, 'left button'],
  [{ Outgoing: 'Pres039999999999' }, '32 bits'],
  [{ Outgoing: `MID2MIDA0001${str('x'.repeat(2000))}` }, 'limit'],
  [{ Outgoing: 'MID3<Outgoing Action="MIDI"><Simple' }, 'XML is damaged'],
  [{ Outgoing: `MID3${'<a b="/>">'.repeat(50_000)}` }, 'nested more than 16'],
  [{ Outgoing: 'ApSc<!DOCTYPE a [<!ENTITY e "x">]><Outgoing>&e;</Outgoing>' }, 'entity'],
  [{ Options: 'Actv01Stop00OutO00StMa00000001if(ga?gb)execute' }, 'comparison'],
  [{ Options: 'Actv01Stop00OutO00StMa00000002pp=1' }, 'ends where a rule'],
])('reports record %# as not understood, and gives it back through the native format', (records, cause) => {
  const { project, problems, lines } = importOne(records);
  expect(problems).toEqual([{ severity: 'error', where: '0.0', message: expect.stringContaining(cause) }]);
  expect(writeBmtp(readNativeProject(writeNativeProject(project))).text).toContain(lines);
});

it('reads a single = in a condition as a comparison', () => {
  const { translator, problems, written } = importOne({
    Options: 'Actv01Stop00OutO00StMa00000001if(ga=gb)gc=1',
  });
  expect(problems).toEqual([]);
  expect(translator).toMatchObject({ active: true, rules: ['if ga==gb then gc=1'] });
  expect(written).toContain('if(ga==gb)gc=1');
});
