import { lacksBrowser } from '@rigwire/testing';
import type { Page } from 'playwright-core';
import { describe, expect, it } from 'vitest';
import { button, field, named, nameField, region, rows, useStudio } from './support';

const shown = (page: Page) => rows(page).locator('strong').allInnerTexts();

describe.skipIf(lacksBrowser())('the keyboard in the studio', () => {
  const studio = useStudio();

  async function editElsewhere(...edits: object[]) {
    const { revision } = await studio.api<{ revision: number }>('document');
    await studio.api('edits', { base: revision, label: 'Elsewhere', edits });
  }

  /** Keys that would rename, switch off, cut and delete, if they reached anything. */
  async function expectTypingToChangeNothing(page: Page) {
    const before = await studio.project();
    for (const key of ['x', 'Space', 'Control+x', 'Backspace']) await page.keyboard.press(key);
    // Edits go in order, so once this one is live, any that the keys made are too.
    await button(page, 'Add preset').click();
    const presets = async () => (await studio.project()).presets;
    const added = ({ name }: { name: string }) => /^Preset \d+$/.test(name);
    await expect.poll(async () => (await presets()).some(added)).toBe(true);
    expect((await presets()).filter((preset) => !added(preset))).toEqual(before.presets);
  }

  it('selects, moves, duplicates, switches, renames, deletes and undoes', async () => {
    await studio.load({ presets: [{ translators: named('a', 'b', 'c') }] });
    const page = await studio.open();
    const press = async (keys: string, names: string[]) => {
      for (const key of keys.split(' ')) await page.keyboard.press(key);
      await expect.poll(() => studio.names()).toEqual(names);
      // The engine has an undo before the page does.
      await expect.poll(() => shown(page)).toEqual(names);
    };
    const inList = () => page.evaluate(() => document.activeElement?.ariaLabel === 'Translators');
    await expect.poll(async () => (await page.keyboard.press('Tab'), inList()), { interval: 1 }).toBe(true);

    await press('Shift+ArrowDown Control+ArrowDown', ['c', 'a', 'b']);
    await press('Control+d', ['c', 'a', 'b', 'a', 'b']);
    await press('Home Space Delete', ['a', 'b', 'a', 'b']);
    await press('Control+z', ['c', 'a', 'b', 'a', 'b']);
    expect((await studio.project()).presets[0]?.translators[0]?.active).toBe(false);
    await press('Control+Shift+z', ['a', 'b', 'a', 'b']);
    await press('Alt+t n e w', ['a', 'new', 'b', 'a', 'b']);
    await press('Escape Control+a Backspace', []);
  });

  it('stops typing when the translator being named is deleted elsewhere', async () => {
    await studio.load({ presets: [{ name: 'One', translators: named('a', 'b') }] });
    const page = await studio.open();
    await nameField(page).click();
    await editElsewhere({ op: 'remove-translators', preset: 0, at: 0, count: 1 });
    await expect.poll(() => shown(page)).toEqual(['b']);
    await expectTypingToChangeNothing(page);
  });

  it('gives the keys back to the list after Escape', async () => {
    await studio.load({ presets: [{ translators: named('a') }] });
    const page = await studio.open();
    await nameField(page).press('Control+d');
    await expect.poll(() => studio.names()).toEqual(['a', 'a']);
    for (const key of ['Escape', 'Delete']) await page.keyboard.press(key);
    await expect.poll(() => studio.names()).toEqual(['a']);
  });

  it('stops typing when the preset being named is deleted elsewhere', async () => {
    await studio.load({ presets: named('One', 'Two') });
    const page = await studio.open();
    await rows(page, 'Presets').first().click();
    await nameField(page).click();
    await editElsewhere({ op: 'remove-presets', at: 0, count: 1 });
    await expect.poll(() => nameField(page).inputValue()).toBe('Two');
    await expectTypingToChangeNothing(page);
  });

  it('stops typing when the field goes, because the trigger was changed elsewhere', async () => {
    const incoming = { kind: 'timer', name: 'tick' };
    await studio.load({ presets: [{ name: 'One', translators: [{ name: 'a', incoming }] }] });
    const page = await studio.open();
    const timer = field(region(page, 'Incoming'), 'Timer name');
    await timer.click();
    await editElsewhere({ op: 'set-translator', preset: 0, translator: 0, value: { name: 'a' } });
    await timer.waitFor({ state: 'detached' });
    await expectTypingToChangeNothing(page);
  });

  it('stops typing when another project is opened elsewhere', async () => {
    await studio.load({ presets: [{ name: 'One', translators: named('a') }] });
    const page = await studio.open();
    await nameField(page).click();
    await studio.load({ presets: [{ name: 'Other', translators: named('z') }] });
    await expect.poll(() => shown(page)).toEqual(['z']);
    await expectTypingToChangeNothing(page);
  });

  it('keeps a translator that was added before an undo arrived, and goes on typing in it', async () => {
    await studio.load({ presets: [{ name: 'One', translators: named('a', 'b') }] });
    await editElsewhere({ op: 'insert-translators', preset: 0, at: 0, translators: named('c') });
    const { page, link } = await studio.openWithLink();
    await rows(page).first().click();
    link.hold();
    await page.keyboard.press('Control+z');
    await expect.poll(() => studio.names()).toEqual(['a', 'b']);
    await page.keyboard.press('Alt+t');
    link.release();
    await expect.poll(() => shown(page)).toEqual(['a', 'b']);
    await page.keyboard.type('new');
    await expect.poll(() => studio.names()).toEqual(['new', 'a', 'b']);
  });

  it('leaves the keyboard where it has gone since an undo that arrives late', async () => {
    await studio.load({ presets: [{ translators: named('a', 'b') }] });
    await editElsewhere({ op: 'set-translator', preset: 0, translator: 0, value: { name: 'wrong' } });
    const { page, link } = await studio.openWithLink();
    await rows(page).first().click();
    link.hold();
    await page.keyboard.press('Control+z');
    await expect.poll(() => studio.names()).toEqual(['a', 'b']);
    await rows(page).last().click();
    await page.keyboard.press('F2');
    link.release();
    await expect.poll(() => shown(page)).toEqual(['a', 'b']);
    await page.keyboard.type('mine');
    await expect.poll(() => studio.names()).toEqual(['a', 'mine']);
  });

  it('takes undos and redos in the order pressed, however late they arrive', async () => {
    await studio.load({ presets: [{ translators: named('a', 'b', 'c') }] });
    for (const [translator, name] of ['A', 'B', 'C'].entries())
      await editElsewhere({ op: 'set-translator', preset: 0, translator, value: { name } });
    const { page, link } = await studio.openWithLink();
    await rows(page).last().click();
    const { revision } = await studio.api<{ revision: number }>('document');
    link.hold();
    for (const key of ['Control+z', 'Control+z', 'Control+z', 'Control+y']) await page.keyboard.press(key);
    link.release();
    await expect.poll(() => studio.api('document')).toMatchObject({ revision: revision + 4 });
    await expect.poll(() => shown(page)).toEqual(['A', 'b', 'c']);
    await expect.poll(() => nameField(page).inputValue()).toBe('A');
  });
});
