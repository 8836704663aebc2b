import { randomInt } from 'node:crypto';
import { sessionTime } from './control-packet';
import { sequenceDistance, writeDataPacket } from './data-packet';
import { SentHistory } from './sent-history';

/**
 * A loss shows only when a later packet arrives. So packets with no commands follow the last real one, after each of
 * these pauses, until the receiver confirms it.
 */
const GUARD_PAUSES_MS = [20, 20, 40, 60, 100, 100, 200, 200, 500, 500, 1000, 1000, 1000];

/** Sends commands to one receiver, each packet with the journal of what that receiver has not confirmed. */
export class Sender {
  /** The next packet's number. It never wraps here. */
  private sequence = randomInt(1, 0x8000);
  private readonly history = new SentHistory(this.sequence);
  private guard: NodeJS.Timeout | undefined;
  private journals = true;

  constructor(
    private readonly ssrc: number,
    private readonly transmit: (packet: Uint8Array) => void,
  ) {}

  get confirmed(): boolean {
    return this.history.confirmed;
  }

  /** For a receiver that misreads them. True the first time. */
  stopJournals(): boolean {
    const { journals } = this;
    this.journals = false;
    clearTimeout(this.guard);
    return journals;
  }

  send(commands: Uint8Array[]): void {
    this.sendPacket(commands);
    this.sendGuards();
  }

  /** Starts the guard packets again, as for a receiver that is back after a silence. */
  sendGuards(sent = 0): void {
    clearTimeout(this.guard);
    const pause = GUARD_PAUSES_MS[sent];
    if (pause === undefined || this.confirmed || !this.journals) return;
    this.guard = setTimeout(() => {
      if (this.confirmed) return;
      this.sendPacket([]);
      this.sendGuards(sent + 1);
    }, pause);
  }

  /** Takes receiver feedback. A number that has not been sent yet is ignored. */
  confirm(received: number): void {
    const last = this.sequence - 1;
    const behind = sequenceDistance(last, received);
    if (behind >= 0) this.history.confirm(last - behind);
  }

  /** Stops, and gives the releases for all that the receiver may still be sounding. */
  end(): Uint8Array[] {
    clearTimeout(this.guard);
    return this.history.takeReleases();
  }

  private sendPacket(commands: Uint8Array[]): void {
    const { ssrc, history } = this;
    const [sequence, now] = [this.sequence++, performance.now()];
    const journal = this.journals ? history.journalFor(sequence, now) : undefined;
    this.transmit(
      writeDataPacket({ type: 'data', sequence, timestamp: sessionTime(), ssrc, commands, journal }),
    );
    for (const command of commands) history.record(command, sequence, now);
  }
}
