import {
  FRAME_RATES,
  PIECES,
  PIECES_PER_FRAME,
  encodeFullFrame,
  frameMs,
  fromFrame,
  quarterFrameAfter,
  toFrame,
  type FrameRate,
  type TimeCode,
} from '@rigwire/midi';
import { z } from 'zod';
import type { Destination } from '../common/action';
import { UNSCHEDULED, type Scheduled } from '../common/due-queue';
import type { PulseStream } from '../common/events';
import { MS } from '../common/limits';
import { destinationSchema, dueSchema } from '../common/schema';
import { NO_CAUSE } from '../common/signal';
import type { QueuedState, RunHost, RunningState } from '../kind';
import { DEFAULT_FRAME_RATE } from '../show-control/shared';

const timeCodePositionSchema = z.object({ frame: z.int().min(0), rate: z.literal(FRAME_RATES) });
type Position = z.infer<typeof timeCodePositionSchema>;

/** A running generator. It was at `frame` at the time `anchor`, from which each piece is timed. */
interface Generator extends Scheduled, SavedItem {
  /** Its `PulseStream`'s. */
  id: string;
}

const pieceTime = (rate: FrameRate) => (frameMs(rate) * MS) / PIECES_PER_FRAME;
const dueOf = ({ anchor, pieces, rate }: Generator) => anchor + Math.round(pieces * pieceTime(rate));

const savedItemSchema = timeCodePositionSchema.extend({
  kind: z.literal('time-code'),
  due: dueSchema,
  id: z.string().optional(),
  name: z.string(),
  destination: destinationSchema,
  anchor: z.int(),
  /** The quarter frames sent or skipped since `anchor`. */
  pieces: z.int().min(0),
});
type SavedItem = z.infer<typeof savedItemSchema>;
const savedSchema = z.object({
  /** Where each time code generator that is not running has stopped. */
  timeCodes: z.array(z.tuple([z.string(), timeCodePositionSchema])).default([]),
});
type Saved = z.infer<typeof savedSchema>;

/** MIDI Time Code generators by name. */
export class TimeCodes implements RunningState<Saved>, QueuedState<Generator, SavedItem> {
  static readonly saved = savedSchema;
  static readonly savedItem = savedItemSchema;
  /** Where each one that is not running has stopped. */
  stopped = new Map<string, Position>();
  /** Rises with each start and stop. */
  version = 0;
  private readonly running = new Map<string, Generator>();

  constructor(private readonly parts: RunHost) {}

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
    this.end(name);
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
  end(name: string): void {
    const generator = this.running.get(name);
    if (!generator) return;
    const { frame, pieces, rate } = generator;
    this.version++;
    this.parts.queue.remove(generator);
    this.running.delete(name);
    this.stopped.set(name, { frame: frame + Math.ceil(pieces / PIECES_PER_FRAME), rate });
  }

  save(): Saved {
    return { timeCodes: [...this.stopped] };
  }

  load({ timeCodes }: Saved): void {
    this.stopped = new Map(timeCodes);
  }

  saveItem({ turn, position, ...generator }: Generator, now: number) {
    return { ...generator, anchor: generator.anchor - now };
  }

  loadItem(saved: SavedItem, waiting: Scheduled, now: number, spareId: number): Generator {
    return { ...saved, ...waiting, id: saved.id ?? String(spareId), anchor: now + saved.anchor };
  }

  add(generator: Generator): void {
    this.version++;
    this.stopped.delete(generator.name);
    this.running.set(generator.name, generator);
    this.parts.queue.add(generator, generator.due);
  }

  clear(): void {
    for (const name of this.running.keys()) this.end(name);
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
