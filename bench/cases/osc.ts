import { encodeOsc } from '@rigwire/venue';
import { needs } from '../support/needs';
import { Stopwatch, atRate, controlChange } from '../support/playing';
import { MESSAGES_PER_SECOND, Stage, THROUGH_THE_ENGINE, translating } from '../support/port-rig';
import { atMost, inUnit, interleaved, type Case } from '../support/results';
import { freeUdpPort, udpSender } from '../support/udp';

const ROUNDS = 20;

/** `/cc/7 100` becomes controller 7 on channel 16. */
const FROM_OSC = {
  incoming: { kind: 'osc', port: 'Desk', address: '/cc/%pp%', arguments: [{ store: 'qq' }] },
  outgoing: THROUGH_THE_ENGINE.outgoing,
};

export const osc: Case = {
  name: 'osc',
  about: 'OSC to MIDI beside MIDI to MIDI, through one engine at 1,000 messages a second',
  lacks: needs('linux'),
  run: (scale) =>
    Stage.run(async (stage) => {
      const [ports, port] = [stage.ports(), await freeUdpPort()];
      await stage.rig({
        project: { version: 2, ...translating(THROUGH_THE_ENGINE, FROM_OSC) },
        aliases: { ...ports.aliases, Desk: `osc:?listen=${port}` },
      });
      const desk = await udpSender(port);
      stage.onEnd(() => desk.close());
      // Encoded beforehand, so that the sender's work is not timed.
      const messages = Array.from({ length: MESSAGES_PER_SECOND }, (_, number) => {
        const [, controller = 0, value = 0] = controlChange(number);
        return encodeOsc({ address: `/cc/${controller}`, args: [{ type: 'float', value }] });
      });
      const spreads = await interleaved(ROUNDS * scale, {
        midi: () => ports.play(0xbf),
        async osc() {
          const stopwatch = new Stopwatch(0xbf);
          ports.output.onData = (bytes, time) => stopwatch.hear(bytes, time);
          await atRate(MESSAGES_PER_SECOND, messages.length, (number) => {
            stopwatch.next();
            desk.send(messages[number] ?? '');
          });
          return stopwatch.finish();
        },
      });
      return {
        figures: inUnit('ms', spreads),
        targets: [atMost('p50: times MIDI to MIDI', spreads.osc.p50 / spreads.midi.p50, 1.25)],
      };
    }),
};
