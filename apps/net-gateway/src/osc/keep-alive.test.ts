import { decodeOsc, encodeOsc } from '@rigwire/venue';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { DeviceContext } from '../device';
import { recordingHost } from '../test/host';
import { KeepAlive } from './keep-alive';

/** A port on fake time. Its desk answers each address in `answers`, while it is on. */
function port(address, answers) {
  vi.useFakeTimers();
  onTestFinished(() => void vi.clearAllTimers().useRealTimers());
  const desk = { on: true, heard: [], states: [], passed: [] };
  const context = new DeviceContext('osc:desk', recordingHost(), () => desk.states.push(context.state));
  const say = (reply) =>
    keepAlive.heard(Buffer.from(encodeOsc({ address: reply, args: [] }))) && desk.passed.push(reply);
  const keepAlive = new KeepAlive(context, { address, remote: { host: 'desk', port: 10_023 } }, (message) => {
    const asked = decodeOsc(message).address;
    if (desk.on) desk.heard.push(asked);
    if (desk.on && answers[asked]) setTimeout(() => say(answers[asked]), 5);
  });
  context.setState('open');
  return Object.assign(desk, { say });
}

describe('an OSC port with a keep-alive', () => {
  it.each([
    ['an X32, which answers /info but not its keep-alive', '/xremote', { '/info': '/info' }],
    ['a desk that answers its keep-alive', '/eos/ping', { '/eos/ping': '/eos/out/ping' }],
  ])(
    'shows %s as missing while it is silent, and subscribes again when it is back',
    (_, address, answers) => {
      const desk = port(address, answers);
      vi.advanceTimersByTime(120_000);
      expect(desk.states).toEqual(['open']);
      desk.on = false;
      vi.advanceTimersByTime(13_100);
      expect(desk.states).toEqual(['open', 'missing']);
      vi.advanceTimersByTime(60_000);
      Object.assign(desk, { on: true, heard: [] });
      vi.advanceTimersByTime(1100);
      expect([desk.states, desk.heard.at(-1)]).toEqual([['open', 'missing', 'open'], address]);
      expect(desk.passed).not.toContain('/info');
    },
  );

  it('stays open for a tablet that speaks only when it is touched', () => {
    const tablet = port('/ping', {});
    vi.advanceTimersByTime(3000);
    for (let move = 0; move < 200; move++) {
      tablet.say('/fader/1');
      vi.advanceTimersByTime(100);
    }
    vi.advanceTimersByTime(120_000);
    expect([tablet.states, tablet.passed.length]).toEqual([['open'], 200]);
  });
});
