import {
  FRAME_RATES,
  PIECES,
  encodeFullFrame,
  frameMs,
  fromFrame,
  quarterFrameAfter,
  PIECES_PER_FRAME,
  toFrame,
} from '@rigwire/midi';
import type { FrameRate, TimeCode } from '@rigwire/midi';
import { z } from 'zod';
import type { PulseStream } from '../../contract';
import { MS } from '../limits';
import type { Destination } from '../ports';
import type { Sender } from '../outputs/sender';
import { NO_CAUSE, type Moment } from '../state/moment';
import { UNSCHEDULED, type Queue, type Scheduled } from './due-queue';

export const DEFAULT_FRAME_RATE: FrameRate = 25;

export const timeCodePositionSchema = z.object({ frame: z.int().min(0), rate: z.literal(FRAME_RATES) });
type Position = z.infer<typeof timeCodePositionSchema>;

/** A running generator. It was at `frame` at the time `anchor`, from which each piece is timed. */
export interface Generator extends Scheduled, Position {
  kind: 'time-code';
  name: string;
  /** Its `PulseStream`'s. */
  id: string;
  destination: Destination;
  anchor: number;
  /** The quarter frames sent or skipped since then. */
  pieces: number;
}

interface Parts {
  readonly moment: Moment;
  readonly queue: Queue<Generator>;
  readonly sender: Sender;
}

const pieceTime = (rate: FrameRate) => (frameMs(rate) * MS) / PIECES_PER_FRAME;
const dueOf = ({ anchor, pieces, rate }: Generator) => anchor + Math.round(pieces * pieceTime(rate));

/** MIDI Time Code generators by name. */
export class TimeCodes {
  /** Where each one that is not running has stopped. */
  stopped = new Map<string, Position>();
  /** Rises with each start and stop. */
  version = 0;
  private readonly running = new Map<string, Generator>();

  constructor(private readonly parts: Parts) {}

  /** Sends the position as a full frame. It runs from there if `start` is set or it was running. */
  locate(
    name: string,
    { from, outputs }: Destination,
    time: TimeCode,
    wantedRate: FrameRate | undefined,
    start: boolean,
  ): void {
    const { moment, sender } = this.parts;
    const runs = start || this.running.has(name);
    this.stop(name);
    const rate = wantedRate ?? this.stopped.get(name)?.rate ?? DEFAULT_FRAME_RATE;
    const frame = toFrame(time, rate);
    const destination = { from, outputs };
    this.stopped.set(name, { frame, rate });
    sender.midi(destination, encodeFullFrame({ time: fromFrame(frame, rate), rate }));
    if (!runs) return;
    const { now } = moment;
    this.add({
      kind: 'time-code',
      ...UNSCHEDULED,
      due: now,
      name,
      id: `time code ${now - moment.opened} ${name}`,
      destination,
      frame,
      rate,
      anchor: now,
      pieces: 0,
    });
  }

  resume(name: string, destination: Destination, wantedRate: FrameRate | undefined): void {
    const { frame = 0, rate = DEFAULT_FRAME_RATE } = this.stopped.get(name) ?? {};
    if (!this.running.has(name)) this.locate(name, destination, fromFrame(frame, rate), wantedRate, true);
  }

  /** Time code has no stop message: a receiver notices the silence. It stops at the first frame not yet begun. */
  stop(name: string): void {
    const generator = this.running.get(name);
    if (!generator) return;
    const { frame, pieces, rate } = generator;
    this.version++;
    this.parts.queue.remove(generator);
    this.running.delete(name);
    this.stopped.set(name, { frame: frame + Math.ceil(pieces / PIECES_PER_FRAME), rate });
  }

  add(generator: Generator): void {
    this.version++;
    this.stopped.delete(generator.name);
    this.running.set(generator.name, generator);
    this.parts.queue.add(generator, generator.due);
  }

  clear(): void {
    for (const name of this.running.keys()) this.stop(name);
  }

  fire(generator: Generator): void {
    const { moment, queue, sender } = this.parts;
    const { anchor, destination, frame, pieces, rate } = generator;
    moment.begin(NO_CAUSE);
    // After a stall it keeps to the clock, and goes on with the next whole group of pieces.
    if (moment.now - dueOf(generator) > frameMs(rate) * MS) {
      generator.pieces = Math.ceil((moment.now - anchor) / pieceTime(rate) / PIECES) * PIECES;
      return queue.add(generator, dueOf(generator));
    }
    generator.pieces++;
    queue.add(generator, dueOf(generator));
    sender.pulse(destination, quarterFrameAfter(frame, rate, pieces), generator.id);
  }

  streams(): PulseStream[] {
    return Array.from(this.running.values(), ({ id, destination, due, frame, rate, pieces }) => ({
      id,
      ports: destination.outputs,
      due: due / MS,
      periodMs: pieceTime(rate) / MS,
      timeCode: { frame, rate, piece: pieces },
    }));
  }
}
