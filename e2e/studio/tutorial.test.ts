import { lacksBrowser, lacksTools, serialCable, type SerialCable } from '@rigwire/testing';
import type { Locator, Page } from 'playwright-core';
import { afterAll, describe, expect, it } from 'vitest';
import { button, field, region, rows, tab, useStudio } from './support';

/** With RIGWIRE_PICTURES=1, this test also takes the pictures of docs/tutorial.md and docs/studio.md. */
async function picture(name: string, of: Page | Locator) {
  if (process.env['RIGWIRE_PICTURES'])
    await of.screenshot({ path: `docs/images/${name}.png`, animations: 'disabled' });
}

describe.skipIf(lacksBrowser() || lacksTools('socat'))('the tutorial', () => {
  let controller: SerialCable, daw: SerialCable;
  const studio = useStudio(async () => {
    [controller, daw] = await Promise.all([serialCable(), serialCable()]);
    return {
      aliases: { Controller: `serial-midi:${controller.path}`, 'Rigwire 1': `serial-midi:${daw.path}` },
    };
  });
  afterAll(() => Promise.all([controller.close(), daw.close()]));

  async function playUntil(bytes: string, shown: Locator) {
    await expect
      .poll(async () => (await shown.isVisible()) || controller.write(bytes), { interval: 300 })
      .toBe(true);
  }

  async function expectAnswer(played: string, sent: string) {
    daw.clear();
    controller.write(played);
    await expect.poll(daw.hex).toBe(sent);
  }

  it('works as written', async () => {
    const page = await studio.open({ viewport: { width: 1280, height: 860 }, colorScheme: 'dark' });
    const form = region(page, 'Properties');
    // A machine with no MIDI driver says so, which is no part of the tutorial.
    await page.addLocatorHandler(button(page, 'Dismiss'), (dismiss) => dismiss.click());
    await button(page, 'Map a control').hover();
    await picture('tutorial-start', page);

    await tab(page, 'Rig');
    await tab(page, 'Router');
    await button(page, 'Route Controller to Rigwire 1').click();
    await expect.poll(async () => (await studio.project()).routes).toHaveLength(1);
    await expectAnswer('90 3C 40 80 3C 00', '90 3C 40 80 3C 00');
    await picture('tutorial-router', page.locator('.page'));

    await tab(page, 'Edit');
    await button(page, 'Map a control').click();
    const knob = page.getByRole('group', { name: 'Capture' }).getByRole('button', { name: /CC 21/ });
    await playUntil('B0 15 40', knob);
    await picture('tutorial-capture', region(page, 'Incoming'));
    await knob.click();
    const outgoing = region(page, 'Outgoing');
    await field(outgoing, 'Action').selectOption('midi');
    await field(outgoing, 'To').click();
    await field(page, 'Rigwire 1').check();
    await field(outgoing, 'Controller').click();
    await field(outgoing, 'Controller').fill('74');
    await button(outgoing, 'Range and curve').click();
    await field(outgoing, 'Minimum').fill('20');
    await field(outgoing, 'Maximum').fill('100');
    await field(form, 'Name').fill('Filter');
    await expect.poll(() => studio.names()).toEqual(['Filter']);
    await expectAnswer('B0 15 00 B0 15 7F', 'B0 4A 14 B0 4A 64');
    await picture('tutorial-range', outgoing);

    await button(page, 'New translator').click();
    await page.getByRole('menuitem', { name: 'Toggle with its LED' }).click();
    await playUntil('99 24 40 89 24 00', form.getByText('(36)'));
    await field(form, 'Variable').fill('mute');
    await field(form, 'Controller').fill('80');
    await page.keyboard.press('Enter');
    await picture('tutorial-toggle', page);
    await button(form, 'Create').click();
    await expect.poll(() => studio.names()).toEqual(['Filter', 'Mute']);
    controller.clear();
    await expectAnswer('99 24 40 89 24 00', 'B0 50 7F');
    await expect.poll(controller.hex).toBe('99 24 7F');

    await button(page, 'New translator').click();
    await page.getByRole('menuitem', { name: 'Split a keyboard' }).click();
    await playUntil('90 3C 40 80 3C 00', form.getByText('(60)'));
    await button(form, 'Create').click();
    await expect.poll(() => studio.names()).toHaveLength(4);
    await expectAnswer('90 30 40 80 30 00 90 48 40 80 48 00', '90 30 40 80 30 00 91 48 40 81 48 00');
    await rows(page).first().click();
    await expectAnswer('B0 15 40', 'B0 4A 3C');
    await page.getByText('CC 74', { exact: false }).last().waitFor();
    await picture('studio', page);
  });
});
