import { readFileSync } from 'node:fs';
import { lacksBrowser } from '@rigwire/testing';
import { describe, expect, it } from 'vitest';
import { banner, field, menu, nameField, named, region, useStudio } from './support';

describe.skipIf(lacksBrowser())('edits are not lost', () => {
  const studio = useStudio();

  it('when the tab crashes while the engine is away, in a project of more than 5 MB', async () => {
    await studio.load({ mtpro: { filler: 'x'.repeat(6_000_000) }, presets: [{ translators: named('a') }] });
    const { page, link } = await studio.openWithLink();
    await link.cut();
    await nameField(page).fill('kept');
    await nameField(page).blur();
    await banner(page, 'waiting here').waitFor();
    // A read waits for the writes before it.
    await page.evaluate(
      () =>
        new Promise((resolve) => {
          const opening = indexedDB.open('rigwire.unsent');
          opening.onsuccess = () =>
            (opening.result.transaction('edits').objectStore('edits').count().onsuccess = resolve);
        }),
    );
    const crashed = page.waitForEvent('crash');
    void (await page.context().newCDPSession(page)).send('Page.crash').catch(() => undefined);
    await crashed;
    expect(await studio.names()).toEqual(['a']);
    await studio.visit(await page.context().newPage());
    await expect.poll(() => studio.names()).toEqual(['kept']);
  });

  it('by an earlier version, which first shows what it would change', async () => {
    await studio.load({ presets: [{ name: 'Main', translators: named('Go') }] });
    const { presets } = await studio.project();
    await studio.api('new', { discard: true });
    await studio.load({
      presets: [
        { ...presets[0], translators: [{ ...presets[0].translators[0], name: 'Stop' }, { name: 'New' }] },
      ],
    });
    const page = await studio.open();
    await menu(page, 'File', 'Earlier versions');
    await expect
      .poll(() => region(page, 'What differs').getByRole('listitem').allInnerTexts())
      .toEqual(['Translator “New” is deleted', 'Translator “Stop”: name “Stop” becomes “Go”']);
  });

  it('from an example, which Save leaves as it was installed', async () => {
    const { path } = (await studio.api('examples')).examples[0];
    const installed = readFileSync(path, 'utf8');
    await studio.api('open', { path, discard: true });
    const page = await studio.open();
    await nameField(page).fill('changed');
    await page.keyboard.press('Control+s');
    await field(page, 'File name').waitFor();
    expect(await field(page, 'Folder').inputValue()).not.toContain('examples');
    expect(readFileSync(path, 'utf8')).toBe(installed);
  });
});
