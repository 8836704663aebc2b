import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { lacks, lacksBrowser, lacksTools, runRigwire, tempFolder, testEnvironment } from '@rigwire/testing';
import { describe, expect, it, onTestFinished } from 'vitest';
import { button, menu, useStudio } from '../studio/support';

describe.skipIf(lacksBrowser() || lacksTools('gio') || lacks('Linux', process.platform === 'linux'))(
  "the studio's settings for this computer",
  () => {
    const folder = tempFolder();
    const home = join(folder, 'a "100%" $home\\');
    const [autostart, opened] = [join(folder, 'autostart'), join(folder, 'opened')];
    const studio = useStudio(() => ({ home, env: { XDG_CONFIG_HOME: folder } }));

    async function settings() {
      const page = await studio.open();
      await menu(page, 'View', 'Settings');
      return page;
    }
    async function flip(page, name, checked) {
      await page.getByRole('switch', { name }).click();
      await page.getByRole('switch', { name, checked }).waitFor();
    }

    it('shows the log, and has a manifest that Chromium accepts for an app window', async () => {
      const page = await settings();
      await button(page, 'Open the log').click();
      await page.getByRole('dialog').getByText('Starting Rigwire').waitFor();
      const browser = await page.context().newCDPSession(page);
      const { errors, data } = await browser.send('Page.getAppManifest');
      expect([errors, JSON.parse(data).display]).toEqual([[], 'standalone']);
      const { installabilityErrors } = await browser.send('Page.getInstallabilityErrors');
      expect(installabilityErrors.filter(({ errorId }) => errorId !== 'in-incognito')).toEqual([]);
    });

    it('starts at log-in, as GLib reads the entry, with the studio closed if that is chosen', async () => {
      const page = await settings();
      await flip(page, 'Start when I log in', true);
      await flip(page, 'Start when I log in', false);
      expect(readdirSync(autostart)).toEqual([]);
      await flip(page, 'Start when I log in', true);
      await flip(page, 'Open the studio at start', false);
      expect((await studio.rig.run('quit')).stdout).toBe('Rigwire has quit.\n');
      expect((await studio.rig.process.ended).code).toBe(0);

      writeFileSync(join(folder, 'xdg-open'), `#!/bin/sh\necho "$1" >>'${opened}'\n`, { mode: 0o755 });
      // The display only has to be named.
      const env = { PATH: `${folder}:${process.env.PATH}`, WAYLAND_DISPLAY: join(folder, 'absent') };
      const entry = join(autostart, ...readdirSync(autostart));
      const logIn = () =>
        execFileSync('gio', ['launch', entry], { env: testEnvironment(env), stdio: 'ignore' });
      onTestFinished(() => runRigwire(['quit', '--home', home]));
      logIn();
      const log = () => readFileSync(join(home, 'rigwire.log'), 'utf8');
      await expect.poll(log, { timeout: 60_000 }).toMatch(/Stopping[^]*Running "/);
      // A second start always opens the studio.
      await runRigwire(['launch', '--home', home], { env });
      await expect.poll(() => existsSync(opened) && readFileSync(opened, 'utf8')).toMatch(/^http\S+\n$/);
    });
  },
);
