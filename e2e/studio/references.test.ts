import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { once } from 'node:events';
import { lacksBrowser } from '@rigwire/testing';
import { describe, expect, it, onTestFinished } from 'vitest';
import { button, field, menu, named, region, rows, useStudio } from './support';

describe.skipIf(lacksBrowser())('names, copies and selections in the studio', () => {
  const studio = useStudio();
  const translators = async () => (await studio.project()).presets[0].translators;
  const send = (line: string) => studio.api('commands/send', { line });
  const activePresets = async () =>
    (await studio.api<{ project: { activePresets: number[] } }>('commands/status', {})).project.activePresets;

  it('deletes only the rows that a search shows', async () => {
    await studio.load({ presets: [{ translators: named('kick 1', 'bass', 'kick 2', 'lead') }] });
    const page = await studio.open();
    await rows(page).nth(1).click();
    await field(page, 'Search translators').fill('kick');
    await page.getByRole('heading', { name: '2 matches' }).waitFor();
    for (const key of ['Enter', 'Delete']) await page.keyboard.press(key);
    await page.getByText('The search hides what is selected').waitFor();
    for (const key of ['Control+a', 'Delete', 'Delete']) await page.keyboard.press(key);
    await expect.poll(() => studio.names()).toEqual(['bass', 'lead']);
  });

  it('renames every use, and marks a reference to a deleted preset in its field', async () => {
    const start = { kind: 'timer', do: 'start', name: 'blink' };
    const main = [
      { incoming: { kind: 'timer', name: 'blink' }, rules: ['level=level+1'] },
      { rules: ['pp=level'], outgoing: start },
      { outgoing: { kind: 'preset', do: 'switch', preset: { name: 'Verse' } } },
    ];
    await studio.load({ presets: [{ translators: main }, { name: 'Verse' }] });
    const page = await studio.open();
    await field(page, 'Timer name').fill('flash');
    await page.keyboard.press('Enter');
    await button(page, 'Rename it everywhere').click();
    await menu(page, 'Edit', 'Rename a variable');
    await button(page, 'Rename…').click();
    await field(page, 'New name').fill('count');
    await page.keyboard.press('Enter');
    await expect
      .poll(translators)
      .toMatchObject([
        { incoming: { name: 'flash' }, rules: ['count=count+1'] },
        { rules: ['pp=count'], outgoing: { name: 'flash' } },
        {},
      ]);
    await button(page, 'Close').click();

    await rows(page, 'Presets').last().click();
    await page.keyboard.press('Delete');
    await rows(page).last().click();
    await page.getByText('The project has no such preset').waitFor();
  });

  it('moves a light with its toggle, and gives a duplicate and a new toggle a state of their own', async () => {
    const incoming = { kind: 'midi', type: 'note-on', channel: 10, note: 36, toggle: 'toggle', light: {} };
    await studio.load({ inputs: ['Pads'], outputs: ['Synth'], presets: [{ translators: [{ incoming }] }] });
    const [page, monitor] = await Promise.all([studio.open(), studio.rig.monitor()]);
    const lights = () =>
      monitor.entries.flatMap(({ direction, bytes }) => (direction === 'in' ? [] : (bytes ?? [])));
    await button(page, 'Pad 36').click();
    await expect.poll(() => lights().at(-1)).toBe('99 24 7F');
    await button(region(page, 'Incoming'), 'Capture').click();
    await button(page, 'Pad 37').click();
    await button(page, /^Note On.*Use$/).click();
    await expect.poll(() => lights().slice(-2)).toEqual(['99 24 00', '99 25 7F']);

    await button(page, 'Duplicate').click();
    await expect
      .poll(translators)
      .toMatchObject([{ incoming: { toggle: 'toggle' } }, { incoming: { toggle: 'toggle2' } }]);
    await rows(page).first().click();
    await page.keyboard.press('Delete');
    await field(page, 'Toggle on and off').uncheck();
    await field(page, 'Toggle on and off').check();
    // The deleted toggle's variable is still 1.
    await expect.poll(() => field(page, 'Variable').inputValue()).toBe('toggle2');
  });

  it('ticks a preset for now, and stores only how it starts', async () => {
    await studio.load({ presets: [{ name: 'One' }, { name: 'Two', active: false }] });
    const page = await studio.open();
    const stored = async () => (await studio.project()).presets.map(({ active }) => active);
    await field(page, 'Preset 1 is active').check();
    await expect.poll(activePresets).toEqual([0, 1]);
    await field(page, 'Preset 0 is active').uncheck();
    await expect.poll(activePresets).toEqual([1]);
    expect(await stored()).toEqual([true, false]);
    await button(page, 'Also off at the start').click();
    await button(page, 'Preset 1 is on at the start').click();
    await expect.poll(stored).toEqual([false, true]);
  });

  it('reads the field that is clicked in a captured JSON answer', async () => {
    const body = JSON.stringify({ a: [{ level: 0.5, name: 'Stage left' }] });
    const server = createServer((_, answer) => answer.end(body)).listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    const ask = {
      incoming: { kind: 'perform', name: 'ask' },
      outgoing: { kind: 'http', port: 'Lamp', path: '/state' },
    };
    await studio.load({ presets: [{ translators: [{ incoming: { kind: 'http', port: 'Lamp' } }, ask] }] });
    await studio.api('commands/assign', {
      name: 'Lamp',
      device: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    });
    const page = await studio.open();
    for (const path of ['a.0.level', 'a.0.name']) {
      await button(region(page, 'Incoming'), 'Capture').click();
      const leaf = button(page, `Read ${path}`);
      await expect
        .poll(async () => (await button(region(page, 'Incoming'), 'Fire').click(), leaf.isVisible()), {
          interval: 300,
        })
        .toBe(true);
      await leaf.click();
    }
    await expect.poll(studio.project).toMatchObject({
      variables: ['answer', 'name'].map((name) => ({ name, type: 'text' })),
    });
    expect((await translators())[0].rules).toEqual([
      'pp=json(answer, "a.0.level", 127)',
      'name=json(answer, "a.0.name")',
    ]);
    const variables = async () => (await send('perform ask'), studio.api('commands/get-variables', {}));
    await expect.poll(async () => JSON.stringify(await variables())).toContain('"name":"Stage left"');
  });
});
