import { NoteTracker, midiSort } from '@rigwire/outputs';
import {
  BANK_LSB,
  BANK_MSB,
  CHANNEL_PRESSURE,
  CONTROL_CHANGE,
  COUNTED,
  COUNT_MODULUS,
  NOTE_OFF,
  NOTE_ON,
  PITCH_BEND,
  PROGRAM_CHANGE,
  RESET_ALL_CONTROLLERS,
  STEPS,
  endsAllNotes,
  outdatedBy,
} from './channel-messages';
import { emptyChannelJournal, writeJournal, type ChannelJournal, type ProgramLog } from './journal';

/** A lost Note On is played late only while it is this recent. */
export const PLAY_LATE_MS = 150;
/** With a full list of commands, a journal of this size still fits one Ethernet frame. */
export const JOURNAL_TARGET_BYTES = 500;
/** A journal over its target loses what is older than this. Until then it can grow to 9 kB. */
const KEEP_MS = 2000;
/** Half the range of sequence numbers, beyond which a checkpoint would seem to lie ahead. */
const MAX_UNCONFIRMED_PACKETS = 0x7000;

interface Entry {
  /** A Note On with velocity 0 is kept as a Note Off. */
  status: number;
  first: number;
  second: number;
  bank?: ProgramLog['bank'];
  sequence: number;
  time: number;
}

function keyOf(status: number, number = 0): number {
  return ((status & 0xf0) === NOTE_OFF ? status + 0x10 : status) * 128 + number;
}

/** What one receiver has been sent and has not confirmed, from which each packet's journal is made. */
export class SentHistory {
  /** The latest command for each note, controller and so on, oldest first. */
  private readonly entries = new Map<number, Entry>();
  /** By `keyOf`: the values of bank select, and the counts of the counted controllers. */
  private readonly controllers = new Map<number, number>();
  private readonly sounding = new NoteTracker();

  /** Sequence numbers here never wrap. `checkpoint` is the first packet that the journal covers. */
  constructor(private checkpoint: number) {}

  get confirmed(): boolean {
    return this.entries.size === 0;
  }

  record(command: Uint8Array, sequence: number, time: number): void {
    const [status = 0, first = 0, second = 0] = command;
    const entry: Entry = { status, first, second, sequence, time };
    const channel = status & 0x0f;
    this.sounding.observe(command);
    switch (status & 0xf0) {
      case NOTE_OFF:
      case NOTE_ON:
        return this.put(keyOf(status, first), second > 0 ? entry : { ...entry, status: NOTE_OFF | channel });
      case CONTROL_CHANGE:
        return this.recordController(entry);
      case PROGRAM_CHANGE: {
        const [msb, lsb] = [BANK_MSB, BANK_LSB].map((number) =>
          this.controllers.get(keyOf(CONTROL_CHANGE | channel, number)),
        );
        const bank = (msb ?? lsb) === undefined ? undefined : { msb: msb ?? 0, lsb: lsb ?? 0 };
        return this.put(keyOf(status), { ...entry, bank });
      }
      case CHANNEL_PRESSURE:
      case PITCH_BEND:
        return this.put(keyOf(status), entry);
    }
  }

  /** The receiver has every packet up to `sequence`, or has repaired it. */
  confirm(sequence: number): void {
    this.checkpoint = Math.max(this.checkpoint, sequence + 1);
    for (const [key, entry] of this.entries) {
      if (entry.sequence > sequence) break;
      this.entries.delete(key);
    }
  }

  /** Call before the packet's own commands are recorded. */
  journalFor(sequence: number, now: number): Uint8Array {
    this.confirm(sequence - MAX_UNCONFIRMED_PACKETS);
    const journal = this.write(sequence, now);
    if (journal.length <= JOURNAL_TARGET_BYTES) return journal;
    const old = [...this.entries.values()].findLast(({ time }) => now - time > KEEP_MS);
    if (!old) return journal;
    this.confirm(old.sequence);
    return this.write(sequence, now);
  }

  /** Releases for all that the receiver may still be sounding. */
  takeReleases(): Uint8Array[] {
    const unconfirmed = [...this.entries.values()]
      .map(({ status, first, second }) => Uint8Array.of(status, first, COUNTED.includes(first) ? 0 : second))
      .filter((message) => midiSort(message) === 'release');
    return [...unconfirmed, ...this.sounding.release()];
  }

  private put(key: number, entry: Entry): void {
    this.entries.delete(key);
    this.entries.set(key, entry);
  }

  private recordController(entry: Entry): void {
    const { status, first: number, second: value } = entry;
    const channel = status & 0x0f;
    const key = keyOf(status, number);
    if (STEPS.includes(number)) return;
    for (const outdated of outdatedBy(number)) this.entries.delete(keyOf(status, outdated));
    if (number === RESET_ALL_CONTROLLERS) {
      for (const type of [PITCH_BEND, CHANNEL_PRESSURE]) this.entries.delete(keyOf(type | channel));
    }
    if (endsAllNotes(number)) {
      for (const other of this.entries.values()) {
        if (other.status === (NOTE_ON | channel)) other.status = NOTE_OFF | channel;
      }
    }
    const kept = COUNTED.includes(number) ? ((this.controllers.get(key) ?? 0) + 1) % COUNT_MODULUS : value;
    this.controllers.set(key, kept);
    this.put(key, { ...entry, second: kept });
  }

  private write(sequence: number, now: number): Uint8Array {
    const channels: ChannelJournal[] = [];
    for (const { status, first, second, bank, sequence: sentIn, time } of this.entries.values()) {
      const journal = (channels[status & 0x0f] ??= emptyChannelJournal(status & 0x0f));
      const latest = sentIn === sequence - 1;
      const type = status & 0xf0;
      if (type === NOTE_OFF) journal.notesOff.push({ latest, note: first });
      else if (type === NOTE_ON)
        journal.notesOn.push({ latest, note: first, velocity: second, play: now - time <= PLAY_LATE_MS });
      else if (type === CONTROL_CHANGE) {
        const tool = COUNTED.includes(first) ? 'count' : 'value';
        journal.controllers.push({ latest, number: first, tool, value: second });
      } else if (type === PROGRAM_CHANGE) journal.program = { latest, program: first, bank };
      else if (type === PITCH_BEND) journal.bend = { latest, lsb: first, msb: second };
      else journal.pressure = { latest, value: first };
    }
    return writeJournal({ checkpoint: this.checkpoint, channels: channels.filter(Boolean) });
  }
}
