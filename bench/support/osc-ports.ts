import type { Socket } from 'node:dgram';
import { setTimeout as sleep } from 'node:timers/promises';
import { encodeOsc } from '@rigwire/venue';
import { atRate, until } from './playing';
import { MESSAGES_PER_SECOND, type Stage } from './port-rig';
import { check } from './results';
import { LOOPBACK, freeUdpPort, udpSender, udpSocket } from './udp';

const START_LIMIT_MS = 60_000;
const TRY_EVERY_MS = 250;
const CHANNELS = 32;
const PATTERNS_PLAYED = 10;

/** Translator `mix` turns `/ch/3/mix/7/level` on the port "Desk" into `/out/3/mix/7/level` on "Mixer". */
export const oscMappings = (count: number) =>
  Array.from({ length: count }, (_, mix) => ({
    incoming: {
      kind: 'osc',
      port: 'Desk',
      address: `/ch/%pp%/mix/${mix}/level`,
      arguments: [{ store: 'qq' }],
    },
    outgoing: {
      kind: 'osc',
      port: 'Mixer',
      address: `/out/%pp%/mix/${mix}/level`,
      arguments: [{ type: 'float', value: 'qq' }],
    },
  }));

/** Message `number` of a performance on the mix `mix`, before or after those translators. */
export const oscLevel = (side: 'ch' | 'out', mix: number, number: number): Uint8Array =>
  encodeOsc({
    address: `/${side}/${1 + (number % CHANNELS)}/mix/${mix}/level`,
    args: [{ type: 'float', value: 1 + number }],
  });

export const oscAliases = (input: number, output: number) => ({
  Desk: `osc:?listen=${input}`,
  Mixer: `osc:${LOOPBACK}:${output}`,
});

/** A UDP port for a contender to listen on, and one for it to send to. */
export class OscPorts {
  private constructor(
    readonly input: number,
    private readonly desk: Socket,
    private readonly mixer: Socket,
  ) {}

  static async open(stage: Stage): Promise<OscPorts> {
    const [mixer, input] = [await udpSocket(), await freeUdpPort()];
    const desk = await udpSender(input);
    stage.onEnd(() => [desk.close(), mixer.close()]);
    return new OscPorts(input, desk, mixer);
  }

  get output(): number {
    return this.mixer.address().port;
  }

  get aliases(): Record<string, string> {
    return oscAliases(this.input, this.output);
  }

  /** Resolves once a message gets through. */
  async answers(): Promise<void> {
    let heard = false;
    this.mixer.once('message', () => (heard = true));
    const tryOne = () => heard || (this.desk.send(oscLevel('ch', 0, 0)), false);
    await until(tryOne, 'the contender starts', START_LIMIT_MS, TRY_EVERY_MS);
    // Earlier tries may still be on their way.
    await sleep(TRY_EVERY_MS);
  }

  /** Plays ten of `mappings` for a second, and gives each message's time from port to port. */
  async play(mappings: number, comesOutAs: 'ch' | 'out' = 'out'): Promise<number[]> {
    // Encoded beforehand, so that the sender's work is not timed.
    const messagesOn = (side: 'ch' | 'out') =>
      Array.from({ length: MESSAGES_PER_SECOND }, (_, number) =>
        oscLevel(side, ((number % PATTERNS_PLAYED) * mappings) / PATTERNS_PLAYED, number),
      );
    const [messages, expected] = [messagesOn('ch'), messagesOn(comesOutAs)];
    const sentAt: number[] = [];
    const heard: { time: number; packet: Buffer }[] = [];
    this.mixer.removeAllListeners('message');
    this.mixer.on('message', (packet) => heard.push({ time: performance.now(), packet }));
    await atRate(MESSAGES_PER_SECOND, messages.length, (number) => {
      sentAt.push(performance.now());
      this.desk.send(messages[number] ?? '');
    });
    await until(() => heard.length >= messages.length, 'every message arrives');
    check(
      heard.every(({ packet }, number) => packet.equals(expected[number] ?? Buffer.of())),
      'every message is right, once and in order',
    );
    return heard.map(({ time }, number) => time - (sentAt[number] ?? NaN));
  }
}
