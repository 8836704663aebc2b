import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readBmtp, writeBmtp, writeBmts } from '@rigwire/bmtp';
import { createProject, createSettings, readNativeProject, writeNativeProject } from '@rigwire/project';
import { lacksBrowser, tempFolder } from '@rigwire/testing';
import { describe, expect, it } from 'vitest';
import { banner, button, dropFile, field, menu, nameField, rows, tab, useStudio } from './support';

const show = (name: string) =>
  createProject({
    inputs: ['Deck'],
    presets: [
      {
        name: 'Show',
        translators: [{ name, incoming: { kind: 'raw-midi', bytes: 'B0 07 pp' }, rules: ['ga=pp'] }],
      },
    ],
  });
const nameIn = (path: string) =>
  readNativeProject(readFileSync(path, 'utf8')).presets[0]?.translators[0]?.name;

describe.skipIf(lacksBrowser())('the studio and files', () => {
  const studio = useStudio();

  async function openFile(name: string, text: string) {
    const path = join(tempFolder(), name);
    writeFileSync(path, text);
    await studio.api('open', { path, discard: true });
    return { path, page: await studio.open() };
  }

  it('imports a dropped .bmtp and .bmts, undoes, saves, reloads, restores and exports', async () => {
    const page = await studio.open();
    await dropFile(page, 'Show.BMTP', writeBmtp(show('cue')).text);
    await page.getByText('Read 1 preset and 1 translator').waitFor();
    await field(page, 'Device for Deck, MIDI in').waitFor();
    await button(page, 'Done').click();
    await dropFile(
      page,
      'rig.bmts',
      writeBmts(createSettings({ aliases: [{ name: 'Deck', device: 'midi:Some Deck' }] })),
    );
    await button(page, 'Done').click();
    await banner(page, 'Deck is missing').waitFor();

    await nameField(page).fill('first');
    await field(page, 'Stop processing').check();
    await button(page, 'Undo').click();
    await expect.poll(() => field(page, 'Stop processing').isChecked()).toBe(false);
    const path = join(tempFolder(), 'show');
    await page.keyboard.press('Control+s');
    await field(page, 'File name').fill(path);
    await page.keyboard.press('Enter');
    await page.getByText('Saved', { exact: true }).waitFor();
    expect(nameIn(`${path}.rigwire.json`)).toBe('first');

    await nameField(page).fill('second');
    await expect.poll(() => studio.names()).toEqual(['second']);
    await page.reload();
    await page.getByText('Unsaved', { exact: true }).waitFor();
    await button(page, 'Save').click();
    await expect.poll(() => nameIn(`${path}.rigwire.json`)).toBe('second');
    await menu(page, 'File', 'Earlier versions');
    await button(page, 'Restore').first().click();
    await expect.poll(() => nameField(page).inputValue()).toBe('first');

    const download = page.waitForEvent('download');
    await menu(page, 'File', 'Export', 'MT Pro project');
    const { project } = readBmtp(readFileSync(await (await download).path(), 'utf8'));
    expect(project.presets[0]?.translators[0]).toMatchObject({ name: 'first', rules: ['ga=pp'] });
  });

  it('selects the first translator of an import, although the project arrives after the answer', async () => {
    await studio.load({});
    const { page, link } = await studio.openWithLink();
    await button(page, 'Map a control').waitFor();
    link.hold();
    const answer = page.waitForResponse((response) => response.url().endsWith('/import') && response.ok());
    await dropFile(page, 'late.bmtp', writeBmtp(show('cue')).text);
    await button(page, 'Discard edits').click();
    await (await answer).finished();
    await expect.poll(() => studio.names()).toEqual(['cue']);
    link.release();
    await button(page, 'Done').click();
    await expect.poll(() => nameField(page).inputValue()).toBe('cue');
  });

  it('lists what a file would do by itself, and runs none of it without consent', async () => {
    await studio.api('new', { discard: true });
    const hello = {
      name: 'Hello',
      incoming: { kind: 'project', event: 'opened' },
      outgoing: { kind: 'keys', mode: 'shortcut', keys: 'Ctrl(Q)' },
    };
    const text = writeNativeProject(createProject({ presets: [{ translators: [hello] }] }));
    const page = await studio.open();
    await dropFile(page, 'stranger.rigwire.json', text);
    expect(await page.getByRole('dialog').getByRole('row').last().innerText()).toMatch(
      /Ctrl\+Q.*project opens.*Hello/s,
    );
    await page.keyboard.press('Enter');
    await page.getByRole('dialog').waitFor({ state: 'detached' });
    expect((await studio.project()).presets).toEqual([]);
    await dropFile(page, 'stranger.rigwire.json', text);
    await button(page, 'Open and run it').click();
    await expect.poll(() => studio.names()).toEqual(['Hello']);
  });

  it('groups a repeated warning, and names its translators', async () => {
    const translators = ['Deck A', 'Deck B', 'Deck C'].map((name) => ({
      name,
      incoming: { kind: 'project', event: 'opened' },
      outgoing: { kind: 'perform', name: 'nobody' },
    }));
    await studio.load({ presets: [{ translators }] });
    const page = await studio.open();
    await tab(page, 'Problems');
    await button(page, '3 places').click();
    await expect
      .poll(() => rows(page, 'Problems').allInnerTexts())
      .toEqual(['Deck A', 'Deck A', 'Deck B', 'Deck C'].map((name) => expect.stringContaining(name)));
  });

  it('shows a failed save until one succeeds, and keeps the edit', async () => {
    const { path, page } = await openFile('drive.rigwire.json', writeNativeProject(show('saved')));
    await nameField(page).fill('edited');
    await menu(page, 'File', 'Save as');
    await field(page, 'File name').fill(join(path, 'under a file'));
    await page.keyboard.press('Enter');
    await banner(page, 'was not saved').waitFor();
    expect([await studio.names(), nameIn(path)]).toEqual([['edited'], 'saved']);
    await button(page, 'Save').click();
    await banner(page, 'was not saved').waitFor({ state: 'detached' });
    expect(nameIn(path)).toBe('edited');
  });

  it('opens an example by its title, and the manual from the Help menu', async () => {
    await studio.api('new', { discard: true });
    const { name, comments } = readNativeProject(
      readFileSync('examples/page-turner.rigwire.json', 'utf8'),
    ).info;
    const page = await studio.open();
    await button(page, 'Open an example').click();
    await page
      .getByRole('button', { name })
      .filter({ hasText: comments.slice(0, 30) })
      .click();
    await page.getByRole('heading', { name, level: 1 }).waitFor();
    const opened = page.context().waitForEvent('page');
    await menu(page, 'Help', 'Tutorial');
    const picture = (await opened).getByRole('img').first();
    await expect.poll(() => picture.evaluate((image) => image.naturalWidth)).toBeGreaterThan(0);
  });

  it('says why a dropped file is refused, and changes nothing', async () => {
    await studio.load({});
    const page = await studio.open();
    await dropFile(page, 'song.wav', 'RIFF');
    await page.getByText('song.wav is not a').waitFor();
    await studio.api('new', { discard: true });
    await dropFile(page, 'cut.rigwire.json', '{"format": "rigwire-project", "vers');
    await page.locator('.toast', { hasText: 'line 1' }).waitFor();
    expect((await studio.project()).presets).toEqual([]);
  });

  it('asks before it overwrites a .bmtp', async () => {
    const { text } = writeBmtp(show('cue'));
    const { path, page } = await openFile('old.bmtp', text);
    await nameField(page).fill('edited');
    await button(page, 'Save').click();
    await button(page, 'Save as a new file…').click();
    await field(page, 'File name').press('Enter');
    await expect.poll(() => existsSync(path.replace('.bmtp', '.rigwire.json'))).toBe(true);
    expect(readFileSync(path, 'utf8')).toBe(text);
  });

  it('follows the file on disk, and asks when that would lose an edit', async () => {
    const { path, page } = await openFile('disk.rigwire.json', writeNativeProject(show('one')));
    writeFileSync(path, writeNativeProject(show('two')));
    await rows(page).filter({ hasText: 'two' }).click();

    await nameField(page).fill('mine');
    await expect.poll(() => studio.names()).toEqual(['mine']);
    writeFileSync(path, writeNativeProject(show('three')));
    await button(banner(page, 'changed on disk'), 'Keep mine').click();
    await banner(page, 'changed on disk').waitFor({ state: 'detached' });
    expect([await studio.names(), nameIn(path)]).toEqual([['mine'], 'three']);

    writeFileSync(path, writeNativeProject(show('four')));
    await button(page, 'Load the file…').click();
    await button(page, 'Load the file').click();
    await rows(page).filter({ hasText: 'four' }).waitFor();
  });

  it('loses no edit when the engine is killed, and heals by itself', async () => {
    const { path, page } = await openFile('crash.rigwire.json', writeNativeProject(show('saved')));
    const safe = page.waitForResponse('**/api/edits');
    await nameField(page).fill('unsaved');
    await safe;
    process.kill((await studio.rig.pids()).engine!, 'SIGKILL');
    await banner(page, 'No connection').waitFor();
    await field(page, 'Stop processing').check();

    await banner(page, 'brought back').waitFor();
    await expect
      .poll(studio.project)
      .toMatchObject({ presets: [{ translators: [{ name: 'unsaved', stop: true }] }] });
    expect(nameIn(path)).toBe('saved');
    expect(await banner(page, 'No connection').count()).toBe(0);
  });

  // Last, because it ends the rig.
  it('quits Rigwire after asking', async () => {
    const page = await studio.open();
    await menu(page, 'File', 'Quit Rigwire');
    await button(page, 'Quit').click();
    await page.getByText('Rigwire has quit').waitFor();
    expect((await studio.rig.process.ended).code).toBe(0);
  });
});
