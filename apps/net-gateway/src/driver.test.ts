import { describe, expect, it } from 'vitest';
import { MAX_DEVICES } from './driver';
import { connectionProblem } from './sockets/problems';
import { startDriver } from './test/host';

describe('the network gateway', () => {
  it.each([
    ['tcp:127.0.0.1:23?listen=9000', 'not both'],
    ['rtp-midi:127.0.0.1:65535', '65534 is the highest'],
    ['osc:127.0.0.1:9000?transport=ws', 'udp, tcp, slip'],
    ['osc:127.0.0.1:9000?keepalive=xremote', 'such as /xremote'],
    ['osc:?listen=9000&keepalive=/a', 'needs a host'],
    ['sacn:127.0.0.1', '"universe", a number from 1 to 63999'],
    ['sacn:127.0.0.1?universe=1&priority=201', '"priority", a number from 0 to 200'],
    ['artnet:127.0.0.1?universe=0:16:0', '"subnet", a number from 0 to 15'],
    ['artnet:[::1]?universe=0', 'IPv4 only'],
    ['http://admin:secret@127.0.0.1', 'A password does not go'],
    ['http://127.0.0.1/?key=1', "action's path"],
    ['http:https://127.0.0.1', 'not a web address'],
    ['ws://admin:secret@127.0.0.1', 'A password does not go'],
    ['tcp-midi:', 'names no host'],
    ['http:?listen=8080', 'needs a token'],
  ])('shows %s as failed, with the reason, and counts what is sent to it', async (id, reason) => {
    const { host, device, write } = await startDriver(id);
    write('x');
    expect(device()).toMatchObject({ output: 'failed', problem: expect.stringContaining(reason) });
    expect(host.losses.undeliverable).toBe(1);
  });

  it("names macOS's Local Network permission, and only there, for a host that cannot be reached", () => {
    const error = Object.assign(new Error('No route'), { code: 'EHOSTUNREACH' });
    const problemOn = (platform) => connectionProblem(error, { host: 'desk', port: 23 }, platform);
    expect(problemOn('darwin')).toMatch(/^macOS .*Local Network.*cable/);
    expect(problemOn('linux')).toMatch(/^desk:23 does not answer/);
  });

  it('opens no more devices than its limit', async () => {
    const { host } = await startDriver(
      ...Array.from({ length: MAX_DEVICES + 1 }, (_, n) => `http://127.0.0.1/${n}`),
    );
    expect(host.devices.filter(({ output }) => output === 'open')).toHaveLength(MAX_DEVICES);
    expect(host.devices.at(-1).problem).toContain(`at most ${MAX_DEVICES}`);
  });
});
