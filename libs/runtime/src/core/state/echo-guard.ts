import {
  ALL_PORTS,
  MS,
  bytesSchema,
  channelAndNumber,
  fingerprint,
  firstOf,
  isDataEntry,
  isNoteOff,
  isNoteOn,
  isRealTime,
  isSelection,
  statusOf,
} from '@rigwire/kinds';
import type { Project } from '@rigwire/project';
import { z } from 'zod';
import { MAX_INPUTS } from '../limits';
import { ExpiringSet } from './expiring-set';
import type { Moment } from './moment';

const echoesSchema = z.array(z.tuple([z.int(), z.int()]));
const selectionSchema = z.array(z.object({ bytes: bytesSchema, dropped: z.boolean() }));

export const echoGuardSchema = z.object({
  /** What each guard expects back, with the time left. */
  guards: z.array(z.tuple([z.string(), echoesSchema])),
  dropped: z.array(z.tuple([z.string(), z.int()])),
  selections: z.array(z.tuple([z.string(), selectionSchema])),
});

/** The name under which the guard for all ports is saved. */
export const PROJECT_GUARD = '';

interface Guard {
  name: string;
  output: string;
  input: string;
  ms: number;
  echoes: ExpiringSet<number>;
}

/** A device may echo either form of Note Off for the other. */
const echoOf = (bytes: Uint8Array) => (isNoteOff(bytes) ? channelAndNumber(bytes) : fingerprint(bytes));
const among = (port: string, ports: readonly string[]) =>
  port === ALL_PORTS || ports.includes(port) || ports.includes(ALL_PORTS);

/** Drops input that repeats what was just sent, for the project's `echoGuardMs` and `echoGuards`. */
export class EchoGuard {
  on = false;
  private guards: Guard[] = [];
  private dropped = new Map<string, number>();
  /** By channel and input: the two messages that last selected a parameter, oldest first. */
  private selections = new Map<string, z.infer<typeof selectionSchema>>();

  constructor(private readonly moment: Moment) {}

  /** A guard that an edit leaves in place keeps what it expects. */
  configure({ echoGuardMs = 0, echoGuards = [] }: Project['options']): void {
    const before = new Map(this.guards.map(({ name, echoes }) => [name, echoes]));
    this.guards = [
      { name: PROJECT_GUARD, output: ALL_PORTS, input: ALL_PORTS, ms: echoGuardMs },
      ...echoGuards.map((guard) => ({
        name: JSON.stringify([guard.output, guard.input, guard.ms]),
        ...guard,
      })),
    ]
      .filter(({ ms }) => ms > 0)
      .map((guard) => ({ ...guard, echoes: before.get(guard.name) ?? new ExpiringSet<number>() }));
    this.on = this.guards.length > 0;
  }

  sending(bytes: Uint8Array, ports: readonly string[]): void {
    if (isRealTime(statusOf(bytes))) return;
    for (const { output, ms, echoes } of this.guards) {
      if (!among(output, ports)) continue;
      echoes.add(echoOf(bytes), this.moment.now, ms * MS + 1);
      // The next Note Off is needed, however soon it follows the last one.
      if (isNoteOn(bytes)) echoes.delete(channelAndNumber(bytes));
    }
  }

  /**
   * The messages to handle for one that arrives on the input with these names: none for an echo. A parameter's
   * value that passes comes after its selection, if that was dropped, so that it cannot land on another parameter.
   */
  filter(names: readonly string[], bytes: Uint8Array): Uint8Array[] {
    const [port = ''] = names;
    const echo = echoOf(bytes);
    const dropped = this.guards.some(
      ({ input, echoes }) => among(input, names) && echoes.has(echo, this.moment.now),
    );
    if (isSelection(bytes)) this.select(port, bytes, dropped);
    if (!dropped) return isDataEntry(bytes) ? [...this.takeSelection(port, bytes), bytes] : [bytes];
    if (this.dropped.size < MAX_INPUTS || this.dropped.has(port))
      this.dropped.set(port, (this.dropped.get(port) ?? 0) + 1);
    return [];
  }

  counts(): { port: string; count: number }[] {
    return Array.from(this.dropped, ([port, count]) => ({ port, count }));
  }

  save(now: number): z.infer<typeof echoGuardSchema> {
    return {
      guards: this.guards.map(({ name, echoes }) => [name, echoes.save(now)]),
      dropped: [...this.dropped],
      selections: [...this.selections],
    };
  }

  load(saved: z.infer<typeof echoGuardSchema>, now: number): void {
    const expected = new Map(saved.guards);
    for (const { name, echoes } of this.guards) echoes.load(expected.get(name) ?? [], now);
    this.dropped = new Map(saved.dropped);
    this.selections = new Map(saved.selections);
  }

  private select(port: string, bytes: Uint8Array, dropped: boolean): void {
    const channel = `${statusOf(bytes)} ${port}`;
    const known = this.selections.get(channel);
    if (!known && this.selections.size >= MAX_INPUTS) return;
    const otherHalf = known?.filter((message) => message.bytes[1] === (firstOf(bytes) ^ 1)) ?? [];
    this.selections.set(channel, [...otherHalf, { bytes: [...bytes], dropped }]);
  }

  private takeSelection(port: string, bytes: Uint8Array): Uint8Array[] {
    const channel = `${statusOf(bytes)} ${port}`;
    const selection = this.selections.get(channel) ?? [];
    if (!selection.some(({ dropped }) => dropped)) return [];
    this.selections.delete(channel);
    return selection.map((message) => Uint8Array.from(message.bytes));
  }
}
