import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseXml } from '@rgrove/parse-xml';
import { lacksTools } from '@rigwire/testing';
import { afterAll, describe, expect, it } from 'vitest';
import { installService, removeService } from './install';
import { launchdService } from './launchd';
import { systemdService } from './linux';
import { windowsService } from './windows';

const folder = mkdtempSync(join(tmpdir(), 'rigwire-service-'));
afterAll(() => rmSync(folder, { recursive: true }));

const AWKWARD = `Zoë's "100%" $HOME <&> \\`;
const job = {
  kind: 'service',
  name: 'rigwire',
  program: process.execPath,
  args: ['start', AWKWARD, ';'],
  folder: '/50% shows ',
  environment: { DISPLAY: ':0' },
  home: folder,
};
const account = { name: 'crew', uid: 1000, home: folder, env: {} };

function textsOf(node, name) {
  return node.name === name ? [node.text] : (node.children ?? []).flatMap((child) => textsOf(child, name));
}

function fakeManager(failing?) {
  const calls = [];
  const run = async (command) => {
    calls.push(command.join(' '));
    if (command.includes(failing)) throw new Error('It failed.');
  };
  return { calls, run };
}

describe.skipIf(process.platform === 'win32')('systemd', () => {
  it("keeps a user's text as text, and is a system unit only for root", () => {
    const { text, path } = systemdService(job, { ...account, uid: 0 });
    expect(text).toContain(`"start" "Zoë's \\"100%%\\" $$HOME <&> \\\\" ";"\n`);
    expect(text).toMatch(/^KillMode=mixed$[^]*^WantedBy=multi-user.target$/m);
    expect(path).toBe('/etc/systemd/system/rigwire.service');
  });

  it('installs, starts and removes a user unit', async () => {
    const service = systemdService(job, account);
    const { calls, run } = fakeManager();
    await installService(service, true, run);
    expect(readFileSync(join(folder, '.config/systemd/user/rigwire.service'), 'utf8')).toBe(service.text);
    expect([await removeService(service, run), await removeService(service, run)]).toEqual([true, false]);
    expect(calls).toEqual([
      'systemctl --user daemon-reload',
      'systemctl --user enable rigwire.service',
      'loginctl enable-linger crew',
      'systemctl --user restart rigwire.service',
      'systemctl --user disable --now rigwire.service',
    ]);
  });

  it('leaves nothing behind when the system refuses', async () => {
    const service = systemdService(job, account);
    await expect(installService(service, true, fakeManager('enable').run)).rejects.toThrow('It failed.');
    expect(existsSync(service.path)).toBe(false);
  });

  it.skipIf(lacksTools('systemd-analyze'))('writes a unit in which systemd finds no fault', async () => {
    const service = systemdService({ ...job, name: 'checked' }, account);
    await installService(service, false, fakeManager().run);
    const { status, stderr } = spawnSync('systemd-analyze', ['verify', service.path], { encoding: 'utf8' });
    expect([status, stderr.split('\n').filter((line) => line.includes('checked'))]).toEqual([0, []]);
  });
});

it('gives launchd each argument whole', () => {
  const [list] = parseXml(launchdService(job, account).text)
    .root.children.flatMap((child) => child.children ?? [])
    .filter(({ name }) => name === 'array');
  expect(textsOf(list, 'string')).toEqual([job.program, ...job.args]);
});

it('quotes for Windows, and refuses what Task Scheduler would take for a variable', () => {
  const argumentsOf = (...args) =>
    textsOf(parseXml(windowsService({ ...job, folder: 'C:\\', args }, account).text), 'Arguments');
  expect(argumentsOf('C:\\My shows\\', 'a\\"b', '<&>', '')).toEqual([
    '"C:\\My shows\\\\" "a\\\\\\"b" "<&>" ""',
  ]);
  expect(() => argumentsOf('%PATH%')).toThrow('%PATH%');
});

it('tells macOS whose permissions a launch agent has, and the user which ones to give', () => {
  const { text, advice } = launchdService({ ...job, bundleId: 'org.example' }, account);
  expect(text).toContain('<key>AssociatedBundleIdentifiers</key><array><string>org.example</string></array>');
  expect(advice).toMatch(/allow Rigwire .*Local Network.*Documents.*Downloads/);
});

it.each([launchdService, windowsService])(
  'leaves the rig running when a log-in item is removed: %o',
  (define) => {
    const stops = (kind) =>
      define({ ...job, kind, args: [], folder: '/' }, account).disable.some(({ command }) =>
        ['bootout', '/End'].includes(command[1]),
      );
    expect([stops('service'), stops('login')]).toEqual([true, false]);
  },
);
