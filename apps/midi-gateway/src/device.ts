import type { DeviceReport, DeviceState } from '@rigwire/bus/contract';
import type { DriverHost } from '@rigwire/gateway';
import { MidiParser } from '@rigwire/midi';
import { SIDES, reasonOf, type Backend, type Listener, type Port, type Side } from './backend';
import { PortConnection, type Destination } from './connection';
import { PortWriter } from './port-writer';

const AMBIGUOUS =
  'Several devices have this name. One was unplugged, and the system does not tell which, so none takes over from another. Plug it back in, or replug the rest.';

export type Destinations = Record<Side, Destination | undefined>;

/** A device that is wanted, or was until lately, with its two connections. */
export class Device {
  wanted: Record<Side, boolean> = { input: false, output: false };
  private input: PortConnection<Port> | undefined;
  private output: PortConnection<PortWriter> | undefined;

  constructor(
    readonly id: string,
    private readonly host: DriverHost,
  ) {}

  get queue(): PortWriter | undefined {
    return this.output?.port;
  }

  /** It is not wanted or open. */
  get isUnused(): boolean {
    return !this.wanted.input && !this.wanted.output && !this.input && !this.output;
  }

  /** Closes the connections that are broken or lead elsewhere than `now`, or all with `reopen`. Undefined if none. */
  closeLost(now: Destinations, reopen: boolean): Promise<unknown> | undefined {
    const lost = SIDES.filter((side) => {
      const connection = this[side];
      return (
        connection && (reopen || connection.destination !== now[side] || connection.port?.isAlive() === false)
      );
    });
    return lost.length > 0 ? Promise.all(lost.map((side) => this.close(side))) : undefined;
  }

  /** An output stays open until what it was sent has left. */
  async closeUnwanted(): Promise<void> {
    if (!this.wanted.input) await this.close('input');
    if (!this.wanted.output && this.queue?.isIdle() !== false) await this.close('output');
  }

  /** Begins to open the sides that are due, and gives those attempts. */
  beginOpening(backend: Backend, { input, output }: Destinations): Promise<void>[] {
    const attempts = [];
    if (output) {
      const open = async () =>
        new PortWriter(nameOf(this.id), await backend.openOutput(output.target), this.host);
      attempts.push((this.output ??= new PortConnection(output)).beginOpening(open));
    }
    if (input) {
      const connection = (this.input ??= new PortConnection(input));
      attempts.push(
        connection.beginOpening(async () => backend.openInput(input.target, this.listenerFor(connection))),
      );
    }
    return attempts.filter((attempt) => attempt !== undefined);
  }

  /** Both sides become open together, so that the answer to a first message is heard. Tells whether anything changed. */
  finishOpening(): boolean {
    if (this.input?.opening ?? this.output?.opening) return false;
    return SIDES.filter((side) => this[side]?.finishOpening()).length > 0;
  }

  retryNow(): void {
    for (const side of SIDES) this[side]?.retryNow();
  }

  /** The states of the wanted sides, and what is wrong with them. */
  states(now: Destinations): Pick<DeviceReport, Side | 'problem'> {
    const states: Partial<Record<Side, DeviceState>> & { problem?: string } = {};
    for (const side of SIDES.filter((each) => this.wanted[each])) {
      const state = this[side]?.state ?? 'missing';
      const ambiguous = now[side]?.ambiguous === true;
      const problem = ambiguous ? AMBIGUOUS : this[side]?.problem;
      states[side] = ambiguous && state !== 'open' ? 'failed' : state;
      if (problem !== undefined) states.problem = problem;
    }
    return states;
  }

  async close(side: Side): Promise<void> {
    const connection = this[side];
    this[side] = undefined;
    try {
      await connection?.close();
    } catch (error) {
      this.host.log('warning', `Could not close "${nameOf(this.id)}": ${reasonOf(error)}`);
    }
  }

  private listenerFor(input: PortConnection<Port>): Listener {
    const complain = (cause: 'malformed' | 'overflow', problem: string) => {
      this.host.dropped(cause);
      this.host.log('warning', `From "${nameOf(this.id)}": ${problem}`);
    };
    // A SysEx comes in pieces, and clock bytes may come between them.
    const parser = new MidiParser(
      (bytes) => this.host.emit({ type: 'midi', device: this.id, bytes }),
      (problem) => complain('malformed', problem),
    );
    return {
      bytes: (bytes) => {
        if (this.wanted.input && this.input === input && input.port) parser.push(bytes);
      },
      lost: () => {
        parser.reset();
        complain(
          'overflow',
          'Messages came faster than they could be read, and some were lost. Send more slowly.',
        );
      },
    };
  }
}

/** An id without its `midi:` or `virtual:`. */
export function nameOf(id: string): string {
  return id.slice(id.indexOf(':') + 1);
}
