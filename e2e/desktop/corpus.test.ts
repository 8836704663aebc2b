import { readFileSync } from 'node:fs';
import { keyInfo, parseKeys } from '@rigwire/kinds';
import { DISPLAY_TOOLS, corpusPath, lacksCorpus, lacksTools, startDisplay, startRig } from '@rigwire/testing';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';

const LEFT_BUTTON = 0x100;

/** What an X client should see of the monitor's entries: only the steps that change a key. */
function keyChanges(entries) {
  const held = new Set();
  return entries
    .flatMap(({ type, keys }) => (type === 'key' ? parseKeys(keys).steps : []))
    .filter(({ key, down }) => (down ? !held.has(key) && held.add(key) : held.delete(key)))
    .map(({ key, down }) => `${down ? 'KeyPress' : 'KeyRelease'} ${keyInfo(key).linuxCode + 8}`);
}

describe.skipIf(lacksCorpus() || lacksTools(...DISPLAY_TOOLS))('real projects, live', () => {
  let display, recorder;

  async function open(name) {
    const rig = await startRig({ project: corpusPath(`${name}.bmtp`), env: display.env });
    onTestFinished(() => rig.stop());
    recorder.clear();
    return rig;
  }

  beforeAll(async () => {
    display = await startDisplay();
    recorder = await display.record();
  });
  afterAll(() => display?.stop());

  it('shawzin.bmtp plays every key that the engine asks for', async () => {
    const lines = readFileSync(corpusPath('traces', 'shawzin.script'), 'utf8').split('\n');
    const notes = lines.filter((line) => line.startsWith('midi')).slice(0, 60);
    const rig = await open('shawzin');
    const monitor = await rig.monitor();
    for (const line of notes) await rig.ask('send', { line });
    const seen = () => recorder.events.map(({ type, code }) => `${type} ${code}`);
    await expect.poll(() => seen().length).toBeGreaterThan(20);
    await expect
      .poll(() => [seen(), keyChanges(monitor.entries)])
      .toSatisfy(([got, sent]) => `${got}` === `${sent}`);
  });

  it('studio-scroll.bmtp drags the pointer, and lets go by itself', async () => {
    const rig = await open('studio-scroll');
    await expect.poll(async () => (await rig.ask('get-variables')).variables.gd).toBeGreaterThan(0);
    await display.run('xdotool', 'mousemove', '600', '500');
    const turn = () => rig.ask('send', { line: 'midi "Controller MIDI IN" B0 1F 41' });
    await Promise.all([turn(), turn(), turn()]);
    await expect.poll(() => recorder.events.at(-1)).toMatchObject({ type: 'ButtonRelease', x: 600, y: 497 });
    expect(recorder.events.some(({ type, state }) => type === 'MotionNotify' && state & LEFT_BUTTON)).toBe(
      true,
    );
  });
});
