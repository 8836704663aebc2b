import { AxeBuilder } from '@axe-core/playwright';
import { lacksBrowser } from '@rigwire/testing';
import { describe, expect, it } from 'vitest';
import { button, menu, tab, useStudio } from './support';

/** Runs in the page. Names each control that leaves the screen sideways, is squeezed away, or lies on another. */
function misplacedControls(): string[] {
  const scope = document.querySelector('[role=dialog]') ?? document;
  const nameOf = (control) =>
    (control.ariaLabel ?? control.labels?.[0]?.innerText ?? control.innerText).slice(0, 30);
  const faults: string[] = [];
  const shown: { control: Element; box: Record<string, number> }[] = [];
  // Black keys lie on white ones, and the router's matrix scrolls sideways.
  const controls =
    ':is(button, select, input, textarea, [role=slider]):not(.black, .crosspoint, [aria-hidden=true])';
  for (const control of scope.querySelectorAll(controls)) {
    if (!control.checkVisibility()) continue;
    const box = control.getBoundingClientRect().toJSON();
    if (box.left < -1 || box.right > innerWidth + 1) faults.push(`${nameOf(control)} leaves the screen`);
    if (box.width < 12) faults.push(`${nameOf(control)} is squeezed`);
    for (let frame = control.parentElement; frame; frame = frame.parentElement) {
      if (getComputedStyle(frame).overflowY === 'visible') continue;
      const { top, bottom } = frame.getBoundingClientRect();
      Object.assign(box, { top: Math.max(box.top, top), bottom: Math.min(box.bottom, bottom) });
      // What one frame scrolls is compared whole, wherever the page has been scrolled to.
      if (frame.matches('.list, .picks, .scroll, .empty, .banners')) break;
    }
    for (const { control: other, box: its } of shown) {
      const across = Math.min(box.right, its.right) - Math.max(box.left, its.left);
      const down = Math.min(box.bottom, its.bottom) - Math.max(box.top, its.top);
      const together = control.closest('main, header, footer') === other.closest('main, header, footer');
      if (together && across > 1 && down > 1) faults.push(`${nameOf(control)} overlaps ${nameOf(other)}`);
    }
    shown.push({ control, box });
  }
  return faults;
}

describe.skipIf(lacksBrowser())('the studio on small screens', () => {
  const studio = useStudio();

  it('keeps every control on the screen and clear of the others, from 360 px up', async () => {
    const incoming = { kind: 'midi', type: 'note-on', channel: 10, note: 36, toggle: 'mute' };
    const outgoing = [
      { kind: 'midi', type: 'cc', channel: 1, controller: 7, value: 'scale(pp, 0, 127, 20, 100)' },
      { kind: 'wait', ms: 200 },
    ];
    await studio.load({
      info: { name: 'A project with a rather long name' },
      version: 3,
      profiles: { Surface: 'behringer-x-touch-mini' },
      inputs: ['Pads'],
      outputs: ['Synth'],
      routes: [{ from: 'Pads', to: 'Synth' }],
      presets: [{ name: 'Main', translators: [{ name: 'Mute', incoming, outgoing }] }],
    });
    const page = await studio.open({ hasTouch: true });
    const faults: string[] = [];

    async function inspect(view: string, { axe = false } = {}) {
      for (const width of [360, 701, 901, 1024]) {
        await page.setViewportSize({ width, height: 800 });
        faults.push(
          ...(await page.evaluate(misplacedControls)).map((fault) => `${view} at ${width}: ${fault}`),
        );
        if (!axe || width !== 360) continue;
        const { violations } = await new AxeBuilder({ page })
          .setLegacyMode()
          .options({ resultTypes: ['violations'] })
          .analyze();
        for (const { id, impact, nodes } of violations)
          if (impact === 'serious' || impact === 'critical')
            faults.push(`${view}: ${id} at ${nodes[0].html}`);
      }
    }

    await button(page, 'Pad 36').click();
    await button(page, 'Stop translating').click();
    await page.getByText('Processing is stopped').waitFor();
    await inspect('Edit', { axe: true });
    await button(page, 'Project properties').click();
    await inspect('Project');
    for (const job of ['Split a keyboard', 'Several actions in a row', 'Learn many knobs']) {
      await button(page, 'New translator').click();
      await page.getByRole('menuitem', { name: job }).click();
      await page.getByRole('heading', { name: job }).waitFor();
      await inspect(job, { axe: job.startsWith('Several') });
    }
    for (const name of ['Controls', 'Rig', 'Router', 'Hosts', 'Settings', 'Watch']) {
      await tab(page, name);
      await inspect(name, { axe: name === 'Rig' });
    }
    for (const dialog of ['Open…', 'Save as…']) {
      await menu(page, 'File', dialog);
      await page.getByRole('dialog').waitFor();
      await inspect(dialog);
      await page.keyboard.press('Escape');
    }
    expect(faults).toEqual([]);
  }, 600_000);
});
