// The other end of the network: a bare relay, a mixer that recalls a scene, or a lighting desk and its nodes. It is
// a process of its own, so that its effort does not hold up the stopwatch.
import { on } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { oscLevel } from './support/osc-ports';
import { atRate } from './support/playing';
import { udpSender, udpSocket } from './support/udp';

/** `input` and `output` are the rig's. */
export type DeskJob = { input: number; output: number } & (
  | { job: 'relay' }
  | { job: 'recall'; values: number; patterns: number; ms: number }
  | { job: 'dmx'; universes: number; frames: number; perSecond: number }
);

/** What has not come after this much silence counts as lost. */
const QUIET_MS = 500;
const ART_NET_HEADER = Buffer.from('Art-Net\0\0\x50\0\x0e\0\0\0\0\x02\0', 'latin1');
const UNIVERSE_AT = 14;
const LEVELS = 250;

/** Sends `bursts` at `perSecond`, and gives how many of the `expected` packets did not come back. */
async function missing(
  { input, output }: DeskJob,
  perSecond: number,
  bursts: Uint8Array[][],
  expected: Uint8Array[],
  nameOf: (packet: Buffer) => string,
): Promise<number> {
  const [sender, receiver] = [await udpSender(input), await udpSocket(output)];
  const heard: Buffer[] = [];
  receiver.on('message', (packet) => heard.push(packet));
  process.send?.('starting');
  await atRate(perSecond, bursts.length, (number) =>
    bursts[number]?.forEach((packet) => sender.send(packet)),
  );
  const isDone = new Set<string>();
  for (let before = -1; isDone.size > before;) {
    before = isDone.size;
    await sleep(QUIET_MS);
    for (const packet of heard.splice(0)) isDone.add(nameOf(packet));
  }
  sender.close();
  receiver.close();
  return expected.filter((packet) => !isDone.has(nameOf(Buffer.from(packet)))).length;
}

/** Every channel changes in every frame, and no two frames are alike. */
function artNet(universe: number, frame: number): Buffer {
  const levels = Buffer.alloc(512, 1 + (frame % LEVELS));
  levels[0] = 1 + ((frame + Math.floor(frame / LEVELS)) % LEVELS);
  const packet = Buffer.concat([ART_NET_HEADER, levels]);
  packet.writeUInt16LE(universe, UNIVERSE_AT);
  return packet;
}

async function run(job: DeskJob): Promise<number> {
  if (job.job === 'relay') {
    const sender = await udpSender(job.output);
    (await udpSocket(job.input)).on('message', (packet) => sender.send(packet));
    process.send?.('starting');
    return 0;
  }
  if (job.job === 'recall') {
    const values = (side: 'ch' | 'out') =>
      Array.from({ length: job.values }, (_, number) => oscLevel(side, number % job.patterns, number));
    const bursts = values('ch').map((packet) => [packet]);
    return missing(job, (1000 * job.values) / job.ms, bursts, values('out'), (packet) =>
      packet.toString('hex'),
    );
  }
  const frames = Array.from({ length: job.frames }, (_, frame) =>
    Array.from({ length: job.universes }, (_, universe) => artNet(universe, frame)),
  );
  return missing(job, job.perSecond, frames, frames.flat(), (packet) => packet.toString('hex', UNIVERSE_AT));
}

process.on('disconnect', () => process.exit());
for await (const [job] of on(process, 'message')) process.send?.({ missing: await run(job as DeskJob) });
