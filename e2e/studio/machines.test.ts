import { lacksBrowser } from '@rigwire/testing';
import { describe, expect, it } from 'vitest';
import { joinHere } from '../network/support';
import { button, field, region, tab, useStudio } from './support';

describe.skipIf(lacksBrowser())('other machines in the studio', () => {
  const studio = useStudio();

  it('invites a machine, shows it, and revokes it', async () => {
    const page = await studio.open();
    await tab(page, 'Rig');
    await tab(page, 'Hosts');
    await button(page, 'Invite').click();
    await button(page, 'Make a code').click();
    const line = await field(page, 'Run this on the other machine').inputValue();
    expect(line).toMatch(/^rigwire join rw1-\S+$/);
    await button(page, 'Done').click();

    const machine = joinHere([line.split(' ')[2], '--name', 'wings']);
    await machine.ready;
    await button(region(page, 'Host wings'), 'Revoke wings').click();
    await button(page.getByRole('dialog'), 'Revoke').click();
    expect((await machine.ended).stderr).toContain('has been revoked');
    await region(page, 'Host wings').waitFor({ state: 'detached' });
  });

  it('takes a lost machine off the list, and moves its port to one that is here', async () => {
    const machine = joinHere([(await studio.rig.run('invite')).stdout.trim(), '--name', 'sold']);
    await machine.ready;
    await studio.load({
      presets: [
        {
          translators: [
            {
              incoming: { kind: 'perform', name: 'go' },
              outgoing: { kind: 'osc', port: 'Desk', address: '/go' },
            },
          ],
        },
      ],
    });
    await studio.rig.ask('assign', { name: 'Desk', device: 'osc:127.0.0.1:1', host: 'sold' });
    await machine.stop();
    const page = await studio.open();
    await tab(page, 'Rig');
    await tab(page, 'Hosts');
    await button(page, 'Revoke sold').waitFor();
    expect(await button(page, 'Forget sold').count()).toBe(0);
    await button(page, 'Revoke sold').click();
    await button(page.getByRole('dialog'), 'Revoke').click();
    await region(page, 'Host sold').waitFor({ state: 'detached' });

    await tab(page, 'Ports');
    await page.getByText('no longer in the rig').first().waitFor();
    await button(page, 'Address of Desk').click();
    await button(page, 'Assign').click();
    await expect
      .poll(async () => (await studio.rig.ask('get-settings')).aliases)
      .toEqual([{ name: 'Desk', device: 'osc:127.0.0.1:1' }]);
  });
});
