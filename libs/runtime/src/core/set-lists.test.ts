import { parseScriptEvent, printEvent } from '@rigwire/kinds';
import { createProject, followPresets, withIds } from '@rigwire/project';
import { toHex } from '@rigwire/midi';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { createReferenceInterpreter } from '../test/reference';
import { open, perform, raw, simple, wait, when } from './test/rig';

const BEGINS = { kind: 'preset', change: 'activated', preset: 'this' };
const go = (move, more = {}) => ({ kind: 'set-list', do: move, ...more });
const NEXT = '99 01 7F';
const hex = (number) => number.toString(16).padStart(2, '0').toUpperCase();

/** Chooses its sound, fires a lighting cue, and plays the keys on a channel of its own. */
const song = (name, number, more = {}) => ({
  name,
  translators: [
    when(BEGINS, [raw(`C0 ${hex(number)}`, ['Synth']), raw(`CF ${hex(number)}`, ['Lights'])]),
    when(simple('zone', { channel: 1 }), { kind: 'forward', channel: number, ports: ['Synth'] }),
  ],
  ...more,
});

function project(songs: unknown[] = ['A', 'B', 'A', 'C'], presets = [], list = {}) {
  const pedals = [
    go('next'),
    go('previous'),
    go('song', { song: { name: 'A' } }),
    go('list', { list: 'Saturday' }),
    go('next-part'),
    go('previous-part'),
    go('song', { number: 2 }),
    { kind: 'preset', do: 'switch', preset: { name: 'C' } },
  ].map((action, at) => when(`99 0${at + 1} 7F`, action));
  return withIds(
    createProject({
      inputs: ['A'],
      outputs: ['Synth'],
      setLists: [
        { name: 'Friday', songs, ...list },
        { name: 'Saturday', songs: ['C', 'B'] },
      ],
      presets: [
        { name: 'Pedals', translators: pedals },
        song('A', 1),
        song('B', 2),
        song('C', 3),
        ...presets,
      ],
    }),
  );
}

const place = (rig) => Object.values(rig.runtime.songPlace()).join('.');
const replug = (port) => ['unplugged', 'opened'].map((change) => `port ${change} output "${port}"`);

/** Makes an edit live as the engine does, and gives what that sent. */
function change(rig, edit) {
  const before = rig.runtime.project;
  const draft = structuredClone(before);
  edit(draft);
  const after = followPresets(draft, before.presets);
  const start = rig.outputs.length;
  const origins = after.presets.map(({ id }) => before.presets.findIndex((one) => one.id === id));
  rig.runtime.update(after, origins, rig.now);
  return rig.sent(start);
}
const setSongs = (rig, value) => change(rig, ({ setLists }) => (setLists[0].songs = value));

describe('moving through a set list', () => {
  it("opens on the first list's first song alone, whichever presets the file has on", () => {
    const rig = open(project(['B', 'A']));
    expect([rig.presets, rig.sent()]).toEqual([
      [0, 2],
      ['C0 02', 'CF 02'],
    ]);
  });

  it('plays a song twice, and stops at each end', () => {
    const rig = open(project());
    expect(rig.play('99 02 7F')).toEqual([]);
    expect(rig.play(NEXT, NEXT, NEXT, NEXT)).toEqual(['C0 02', 'CF 02', 'C0 01', 'CF 01', 'C0 03', 'CF 03']);
    expect([rig.presets, place(rig)]).toEqual([[0, 3], '0.3.0']);
  });

  it('wraps round when the list says so, and passes over a skipped song', () => {
    const rig = open(project([{ song: 'A', skip: true }, 'B', 'C'], [], { wrap: true }));
    expect(rig.play(NEXT, NEXT)).toEqual(['C0 03', 'CF 03', 'C0 02', 'CF 02']);
  });

  it('fires a cue that is listed twice running twice, and nothing for the song that is playing', () => {
    const rig = open(project(['A', 'A']));
    expect(rig.play(NEXT, '99 03 7F', '99 07 7F', 'preset 1 on', 'preset 1 off')).toEqual(['C0 01', 'CF 01']);
    expect(rig.presets).toEqual([0, 1]);
  });

  it("goes to a song's next place, whatever switches it on", () => {
    for (const line of ['99 03 7F', 'preset 1 on', 'set-list song "A"', 'set-list song 3']) {
      const rig = open(project());
      expect(rig.play(NEXT, line).slice(2)).toEqual(['C0 01', 'CF 01']);
      expect([rig.presets, place(rig)]).toEqual([[0, 1], '0.2.0']);
    }
  });

  it('leaves the other presets on when a preset action switches to a song, even one of another list', () => {
    const rig = open(project(['A', 'B']));
    rig.play('99 08 7F');
    expect([rig.presets, place(rig)]).toEqual([[0, 3], '1.0.0']);
  });

  it('begins another list, and says when there is no such song', () => {
    const rig = open(project());
    expect(rig.play('99 04 7F', NEXT, 'set-list song 9')).toEqual(['C0 03', 'CF 03', 'C0 02', 'CF 02']);
    expect(rig.logs()).toEqual(['project: The set list has no song 9, so nothing changed.']);
  });

  it('has one part on with its song, and steps from the last part into the next song', () => {
    const parts = [
      song('D', 4, { song: { parts: ['Verse', 'Chorus'] } }),
      song('Verse', 5),
      song('Chorus', 6),
    ];
    const rig = open(project(['A', 'D', 'B'], parts));
    const on = (line) => (rig.play(line), rig.presets.slice(1).join());
    expect(['99 05 7F', '99 05 7F', '99 05 7F', '99 06 7F', '99 06 7F', NEXT, 'preset 6 on'].map(on)).toEqual(
      [...['4,5', '4,6', '2', '4,6', '4,5', '2', '4,6']],
    );
  });

  it("gives the clock each song's tempo", () => {
    const clock = { name: 'Clock', translators: [when('99 20 7F', { kind: 'clock', do: 'start' })] };
    const rig = open(
      project(['D', 'E'], [clock, { name: 'D', song: { tempo: 100 } }, { name: 'E', song: { tempo: 125 } }]),
    );
    rig.play('99 20 7F');
    expect(rig.runtime.streams()[0].periodMs).toBe(25);
    rig.play(NEXT);
    expect(rig.runtime.streams()[0].periodMs).toBe(20);
  });

  it('lets held notes and the pedal ring on, and ends them on the old channel', () => {
    const rig = open(project());
    rig.play('90 3C 64', 'B0 40 7F');
    expect(rig.play(NEXT, '90 3E 64')).toEqual(['C0 02', 'CF 02', '91 3E 64']);
    expect(rig.play('80 3C 00')).toContain('80 3C 00');
    expect(rig.play('B0 40 00')).toContain('B0 40 00');
  });

  it('reads back each script line that it prints', () => {
    for (const rest of ['next', 'previous-part', 'song "12"', 'song 12 part 2', 'list "Sat"'])
      expect(printEvent(parseScriptEvent(`set-list ${rest}`))).toBe(`set-list ${rest}`);
  });
});

describe('a device that comes back', () => {
  const actions = [
    raw('B0 00 01'),
    raw('C0 09'),
    { ...raw('B0 50 7F'), sendAs: 'cue' },
    raw('F0 7F 7F 06 02 F7'),
    perform('filter'),
    wait(200),
    raw('B0 07 64'),
    raw('CF 09', ['Lights']),
  ];
  const rich = { name: 'D', translators: [when(BEGINS, actions), when(perform('filter'), 'B0 4A 10')] };

  it("gets the song's sound with its pauses, and no cue, even through a takeover", () => {
    let rig = open(project(['A', 'D'], [rich]));
    rig.play(NEXT, 'wait 1000');
    expect(rig.play(...replug('Lights'), ...replug('Synth'), 'wait 199')).toEqual([
      'B0 00 01',
      'C0 09',
      'B0 4A 10',
    ]);
    rig = rig.takeOver();
    expect(rig.play('wait 1')).toEqual(['B0 07 64']);
    expect(rig.play('lamps "Synth"', 'wait 1000')).toEqual([]);
  });

  it('gets no more of an old song once the next has begun', () => {
    const rig = open(project(['D', 'A'], [rich]));
    rig.play('wait 1000', ...replug('Synth'));
    expect(rig.play(NEXT, 'wait 1000', ...replug('Synth'))).toEqual(['C0 01', 'CF 01', 'C0 01']);
  });

  it('is not told twice as the project opens', () => {
    expect(open(project()).play('port opened output "Synth"')).toEqual([]);
  });

  it('after a restart of the whole rig, gets the sound of the song that was playing, and no cue', () => {
    const played = open(project(['A', 'D', 'B'], [rich]));
    expect(played.runtime.remembered().kinds).toBeUndefined();
    played.play(NEXT);
    const remembered = JSON.parse(JSON.stringify(played.runtime.remembered()));
    const rig = open(project(['C', 'A', 'D', 'B'], [rich]), remembered);
    rig.play('wait 1000');
    expect(rig.sent()).toEqual(['B0 00 01', 'C0 09', 'B0 4A 10', 'B0 07 64']);
    expect(rig.play(NEXT)).toEqual(['C0 02', 'CF 02']);
  });
});

describe('an edit', () => {
  it('keeps the place through every move of one song, and sends nothing', () => {
    const songs = ['A', 'B', 'C', 'A', 'B'];
    const places = [...songs.keys()];
    for (const [at, from, to] of places.flatMap((a) => places.flatMap((b) => places.map((c) => [a, b, c])))) {
      const order = places.toSpliced(from, 1).toSpliced(to, 0, from);
      // Where a song ends up beside its twin, nothing tells which is which.
      if (order.some((one, n) => songs[one] === songs[order[n + 1]])) continue;
      const rig = open(project(songs));
      rig.play(`set-list song ${at + 1}`);
      expect(
        setSongs(
          rig,
          order.map((one) => songs[one]),
        ),
      ).toEqual([]);
      expect(place(rig)).toBe(`0.${order.indexOf(at)}.0`);
    }
  });

  it('follows a rename and a move of the playing preset', () => {
    const rig = open(project());
    rig.play(NEXT);
    expect(change(rig, ({ presets }) => presets.push({ ...presets.splice(2, 1)[0], name: 'Bee' }))).toEqual(
      [],
    );
    expect(rig.runtime.project.setLists.map(({ songs }) => songs.join())).toEqual(['A,Bee,A,C', 'C,Bee']);
    expect([rig.presets, place(rig)]).toEqual([[0, 3], '0.1.0']);
  });

  it('goes on to the next song when the playing one is deleted, and stays there on Undo', () => {
    const rig = open(project(['A', 'B', 'C']));
    const before = rig.runtime.project;
    rig.play(NEXT);
    expect(change(rig, ({ presets }) => presets.splice(2, 1))).toEqual(['C0 03', 'CF 03']);
    rig.runtime.update(before, [0, 1, -1, 2], 0);
    expect([rig.sent().length, rig.presets]).toEqual([6, [0, 3]]);
    expect(rig.play('99 02 7F')).toEqual(['C0 02', 'CF 02']);
  });

  it('switches off a playing song that leaves every list', () => {
    const rig = open(project(['A', 'B']));
    expect(setSongs(rig, ['B'])).toEqual(['C0 02', 'CF 02']);
    expect(rig.presets).toEqual([0, 2]);
  });

  it('goes to a song that is ticked, and fires nothing when the playing one is unticked', () => {
    const rig = open(project());
    const tick = (preset, value) => change(rig, ({ presets }) => (presets[preset].active = value));
    expect([tick(1, false), tick(3, false), tick(3, true)]).toEqual([[], [], ['C0 03', 'CF 03']]);
    expect(rig.presets).toEqual([0, 3]);
  });
});

it('equals the reference interpreter on random lists, through takeovers', () => {
  const entry = fc.record({
    song: fc.constantFrom('A', 'B', 'C', 'D'),
    skip: fc.constantFrom(false, false, true),
  });
  const pedals = [1, 2, 3, 4, 5, 6, 7, 8].map((pedal) => `midi "A" 99 0${pedal} 7F`);
  const presets = [1, 2, 3, 4, 5, 6].flatMap((preset) => [`preset ${preset} on`, `preset ${preset} off`]);
  const line = fc.constantFrom(...pedals, ...pedals, ...presets, 'takeover');
  const parts = [song('D', 4, { song: { parts: ['Verse', 'Chorus'] } }), song('Verse', 5), song('Chorus', 6)];
  let compared = 0;
  fc.assert(
    fc.property(
      fc.array(entry, { maxLength: 6 }),
      fc.boolean(),
      fc.array(line, { size: 'medium' }),
      (songs, wrap, lines) => {
        const whole = project(songs, parts, { wrap });
        const expected = [];
        const reference = createReferenceInterpreter(whole, ({ bytes }) => expected.push(toHex(bytes)));
        reference.open(0);
        let rig = open(whole);
        const sent = rig.sent();
        for (const one of lines) {
          if (one === 'takeover') rig = rig.takeOver();
          else {
            sent.push(...rig.play(one));
            reference.handle(parseScriptEvent(one), 0);
          }
          expect(rig.presets).toEqual(reference.state().presets);
        }
        expect(sent).toEqual(expected);
        compared += sent.length;
      },
    ),
    { seed: 26, numRuns: 100 },
  );
  expect(compared).toBeGreaterThan(2000);
});
