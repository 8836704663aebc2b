import { z } from 'zod';
import type { Destination } from '../common/action';
import { UNSCHEDULED, type Scheduled } from '../common/due-queue';
import type { PulseStream } from '../common/events';
import { MAX_BPM, MIN_BPM, MS } from '../common/limits';
import { destinationSchema, dueSchema } from '../common/schema';
import { NO_CAUSE } from '../common/signal';
import type { QueuedState, RunHost, RunningState } from '../kind';
import { CLOCK, CONTINUE, START, STOP } from '../midi/bytes';

/** Each pulse is timed from `anchor`, so that rounding never adds up. */
interface Clock extends Scheduled {
  kind: 'clock';
  name: string;
  /** Its `PulseStream`'s. */
  id: string;
  destination: Destination;
  transport: boolean;
  anchor: number;
  pulses: number;
}

const DEFAULT_BPM = 120;
const PULSES_PER_BEAT = 24;
const MINUTE = 60_000 * MS;
const PULSE = Uint8Array.of(CLOCK);

const savedItemSchema = z.object({
  kind: z.literal('clock'),
  due: dueSchema,
  id: z.string().optional(),
  name: z.string(),
  place: destinationSchema,
  transport: z.boolean(),
  anchor: z.int(),
  pulses: z.int().min(0),
});
type SavedItem = z.infer<typeof savedItemSchema>;
const savedSchema = z.object({
  tempos: z.array(z.tuple([z.string(), z.number().min(MIN_BPM).max(MAX_BPM)])),
});
type Saved = z.infer<typeof savedSchema>;

/** MIDI clocks by name. */
export class Clocks implements RunningState<Saved>, QueuedState<Clock, SavedItem> {
  static readonly saved = savedSchema;
  static readonly savedItem = savedItemSchema;
  private readonly running = new Map<string, Clock>();
  /** A tempo lasts through a stop. */
  tempos = new Map<string, number>();
  /** Rises whenever a pulse to come is added, moved or dropped. */
  version = 0;

  constructor(private readonly parts: RunHost) {}

  /** The pulse that is already scheduled keeps its time, and the new tempo counts from there. */
  setTempo(name: string, bpm: number): void {
    if (bpm === (this.tempos.get(name) ?? DEFAULT_BPM)) return;
    this.tempos.set(name, bpm);
    const clock = this.running.get(name);
    if (!clock) return;
    this.countFrom(clock, clock.due);
  }

  start(name: string, { from, outputs }: Destination, how: 'start' | 'continue', transport: boolean): void {
    const { moment, sender } = this.parts;
    if (how === 'continue' && this.running.has(name)) return;
    this.halt(name);
    const destination = { from, outputs };
    if (transport) sender.midi(destination, Uint8Array.of(how === 'start' ? START : CONTINUE));
    this.add({
      kind: 'clock',
      ...UNSCHEDULED,
      due: moment.now,
      name,
      id: `clock ${moment.now - moment.opened} ${name}`,
      destination,
      transport,
      anchor: moment.now,
      pulses: 0,
    });
  }

  save(): Saved {
    return { tempos: [...this.tempos] };
  }

  load({ tempos }: Saved): void {
    this.tempos = new Map(tempos);
  }

  saveItem({ kind, id, name, destination, transport, anchor, pulses, due }: Clock, now: number) {
    // A pulse that was overdue is saved as due now, so the count starts again from there.
    const phase = due < now ? { anchor: 0, pulses: 0 } : { anchor: anchor - now, pulses };
    return { kind, id, name, place: destination, transport, ...phase };
  }

  loadItem({ place, ...saved }: SavedItem, waiting: Scheduled, now: number, spareId: number): Clock {
    return {
      ...saved,
      ...waiting,
      id: saved.id ?? String(spareId),
      destination: place,
      anchor: now + saved.anchor,
    };
  }

  add(clock: Clock): void {
    this.version++;
    this.running.set(clock.name, clock);
    this.parts.queue.add(clock, clock.due);
  }

  /** Ends the pulses, and sends no Stop. */
  clear(): void {
    for (const name of this.running.keys()) this.halt(name);
  }

  /** Stop goes where the pulses went. */
  end(name: string, destination: Destination, transport: boolean | undefined): void {
    const clock = this.halt(name);
    if (!(transport ?? clock?.transport ?? true)) return;
    this.parts.sender.midi(
      { from: destination.from, outputs: (clock?.destination ?? destination).outputs },
      Uint8Array.of(STOP),
    );
  }

  silence(from: string): void {
    for (const name of [...this.running.keys()].sort()) this.end(name, { from, outputs: [] }, undefined);
  }

  fire(clock: Clock): void {
    const { moment, queue, sender } = this.parts;
    moment.begin(NO_CAUSE);
    if (moment.now !== clock.due) this.countFrom(clock, moment.now);
    queue.add(clock, clock.anchor + Math.round((++clock.pulses * MINUTE) / this.pulsesAMinute(clock)));
    sender.pulse(clock.destination, PULSE, clock.id);
  }

  streams(): PulseStream[] {
    return Array.from(this.running.values(), (clock) => ({
      id: clock.id,
      ports: clock.destination.outputs,
      due: clock.due / MS,
      periodMs: MINUTE / MS / this.pulsesAMinute(clock),
    }));
  }

  private pulsesAMinute({ name }: Clock): number {
    return (this.tempos.get(name) ?? DEFAULT_BPM) * PULSES_PER_BEAT;
  }

  private countFrom(clock: Clock, anchor: number): void {
    this.version++;
    clock.anchor = anchor;
    clock.pulses = 0;
  }

  private halt(name: string): Clock | undefined {
    const clock = this.running.get(name);
    if (!clock) return undefined;
    this.version++;
    this.parts.queue.remove(clock);
    this.running.delete(name);
    return clock;
  }
}
