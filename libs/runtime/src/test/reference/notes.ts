import { ALL_PORTS } from '@rigwire/kinds';

/** A note or controller on one channel, as the first two bytes of the message that releases it. */
type Sound = `${number} ${number}`;

/** A note, pedal, CC button or computer key of an input. */
export interface Key {
  ended: boolean;
  started: { from: string; ports: string[]; sound: Sound }[];
}

/** The key behind an event, and whether the event is its release. */
export interface Touch {
  key: Key;
  lifting: boolean;
}

type Emit = (from: string, ports: readonly string[], bytes: Uint8Array) => void;

const PEDALS = [64, 66, 67, 69];

export function soundOf([status = 0, number = 0]: Uint8Array): Sound {
  return `${status >> 4 === 0xb ? status : 0x80 + (status % 16)} ${number}`;
}

/** Undefined for a message that is not a note or a pedal, or with `buttons`, not a Control Change either. */
export function isDown(
  [status = 0, number = 0, value = 0]: Uint8Array,
  buttons: boolean,
): boolean | undefined {
  if (status >> 4 === 0x8 || status >> 4 === 0x9) return status >= 0x90 && value > 0;
  if (status >> 4 !== 0xb) return undefined;
  if (PEDALS.includes(number)) return value >= 64;
  return buttons ? value > 0 : undefined;
}

/** What is sounding on each output, and which keys hold it. */
export class Notes {
  private sounding: { port: string; sound: Sound; key: Key | undefined }[] = [];
  private readonly down = new Map<string, Key>();

  constructor(private readonly emit: Emit) {}

  isDown(control: string): boolean {
    return this.down.has(control);
  }

  touch(control: string, down: boolean): Touch | undefined {
    const key = this.down.get(control) ?? (down ? { ended: false, started: [] } : undefined);
    if (key && down) this.down.set(control, key);
    else this.down.delete(control);
    return key && { key, lifting: !down };
  }

  /** `touch` is given for an action that ends with its key. */
  send(from: string, ports: string[], bytes: Uint8Array, touch?: Touch, buttons = false): void {
    const down = isDown(bytes, buttons && touch !== undefined);
    if (down === undefined) return this.emit(from, ports, bytes);
    const sound = soundOf(bytes);
    if (!down) return this.lift(from, touch?.lifting ? this.mayEnd(touch.key, ports, sound) : ports, bytes);
    for (const port of ports) this.sounding.push({ port, sound, key: touch?.key });
    this.emit(from, ports, bytes);
    if (!touch) return;
    touch.key.started.push({ from, ports, sound });
    if (touch.key.ended) this.end(touch.key, 0);
  }

  /** Sends a release only where something sounds. */
  sendIfRelease(from: string, ports: string[], bytes: Uint8Array): void {
    if (isDown(bytes, false) !== false) return;
    this.lift(
      from,
      ports.filter((port) => this.holders(port, soundOf(bytes)).length > 0),
      bytes,
    );
  }

  end(key: Key, velocity: number): void {
    key.ended = true;
    for (const { from, ports, sound } of key.started.splice(0)) {
      const [status = 0, number = 0] = sound.split(' ').map(Number);
      const alone = ports.filter((port) => {
        const holders = this.holders(port, sound);
        this.sounding = this.sounding.filter((one) => !(holders.includes(one) && one.key === key));
        const last = holders.length > 0 && holders.every((one) => one.key === key);
        if (last) this.forget(port, sound);
        return last;
      });
      if (alone.length > 0)
        this.emit(from, alone, Uint8Array.of(status, number, status < 0xb0 ? velocity : 0));
    }
  }

  /** The ports on which a key's release may end this sound. */
  private mayEnd(key: Key, ports: string[], sound: Sound): string[] {
    const isNote = (one: Sound) => parseInt(one) < 0xb0;
    const there = key.started.filter(
      (one) => isNote(one.sound) === isNote(sound) && one.ports.some((port) => ports.includes(port)),
    );
    if (there.length > 0 && !there.some((one) => one.sound === sound)) return [];
    if (!key.started.some((one) => one.sound === sound)) return ports;
    return ports.filter((port) => this.holders(port, sound).every((one) => !one.key || one.key === key));
  }

  private lift(from: string, ports: string[], bytes: Uint8Array): void {
    for (const port of ports) this.forget(port, soundOf(bytes));
    if (ports.length > 0) this.emit(from, ports, bytes);
  }

  private forget(port: string, sound: Sound): void {
    this.sounding = this.sounding.filter(
      (one) => one.sound !== sound || (port !== ALL_PORTS && one.port !== port),
    );
  }

  private holders(port: string, sound: Sound) {
    return this.sounding.filter((one) => one.port === port && one.sound === sound);
  }
}
