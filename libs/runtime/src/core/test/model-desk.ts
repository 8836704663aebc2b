// A Mackie surface and an X32, from their protocols. They share no code with Rigwire.

type Argument = number | string | { float: number };

const padded = (text: string) => Buffer.from(text.padEnd((text.length + 4) & ~3, '\0'), 'latin1');

function writeOsc(address: string, argument: Argument): Uint8Array {
  const number = Buffer.alloc(4);
  if (typeof argument === 'string') return Buffer.concat([padded(address), padded(',s'), padded(argument)]);
  if (typeof argument === 'number') number.writeInt32BE(argument);
  else number.writeFloatBE(argument.float);
  return Buffer.concat([padded(address), padded(typeof argument === 'number' ? ',i' : ',f'), number]);
}

function readOsc(bytes: Uint8Array): [address: string, argument: Argument | undefined] {
  const buffer = Buffer.from(bytes);
  const textAt = (at: number) => buffer.toString('latin1', at, buffer.indexOf(0, at));
  const address = textAt(0);
  const at = padded(address).length;
  const tag = textAt(at)[1];
  if (tag === 'f') return [address, { float: buffer.readFloatBE(at + 4) }];
  return [address, tag === 'i' ? buffer.readInt32BE(at + 4) : tag === 's' ? textAt(at + 4) : undefined];
}

export const two = (number: number) => String(number).padStart(2, '0');

export class ModelDesk {
  readonly values = new Map<string, Argument>();
  /** The values that it has been told. */
  writes = 0;
  /** It reports its own changes only after `/xremote`. */
  subscribed = false;

  constructor(
    private readonly send: (bytes: Uint8Array) => void,
    private readonly echoes: boolean,
  ) {}

  set(address: string, value: Argument): void {
    this.values.set(
      address,
      typeof value === 'object' ? { float: Math.round(value.float * 1023) / 1023 } : value,
    );
    if (this.subscribed) this.report(address);
  }

  receive(bytes: Uint8Array): void {
    const [address, value] = readOsc(bytes);
    if (address === '/xremote') this.subscribed = true;
    if (!this.values.has(address)) return;
    if (value !== undefined) this.writes++;
    if (value !== undefined) this.values.set(address, value);
    if (value === undefined || this.echoes) this.report(address);
  }

  private report(address: string): void {
    this.send(writeOsc(address, this.values.get(address) ?? 0));
  }
}

export class ModelSurface {
  readonly faders = Array<number>(8).fill(0);
  readonly touched = new Set<number>();
  readonly lit = new Set<number>();
  readonly letters = Array<string>(112).fill(' ');
  received = 0;

  constructor(
    private readonly send: (bytes: Uint8Array) => void,
    private readonly echoes: boolean,
  ) {}

  button(note: number, down: boolean): void {
    this.send(Uint8Array.of(0x90, note, down ? 127 : 0));
  }

  touch(fader: number, down: boolean): void {
    this.touched[down ? 'add' : 'delete'](fader);
    this.button(104 + fader, down);
  }

  move(fader: number, position: number): void {
    this.faders[fader] = position;
    this.send(Uint8Array.of(0xe0 + fader, position & 127, position >> 7));
  }

  switchOff(): void {
    this.faders.fill(0);
    this.letters.fill(' ');
    this.lit.clear();
    this.touched.clear();
  }

  receive(bytes: Uint8Array): void {
    const [status = 0, first = 0, second = 0] = bytes;
    this.received++;
    if (status === 0x90) this.lit[second > 0 ? 'add' : 'delete'](first);
    if (status === 0xf0 && bytes[5] === 0x12)
      bytes
        .slice(7, -1)
        .forEach((code, at) => (this.letters[(bytes[6] ?? 0) + at] = String.fromCharCode(code)));
    if (status >= 0xe0 && status < 0xe8) {
      // Its motors have ten bits, and it reports where they have gone.
      const position = (first | (second << 7)) & ~15;
      if (!this.touched.has(status - 0xe0)) this.faders[status - 0xe0] = position;
      if (this.echoes) this.send(Uint8Array.of(status, position & 127, position >> 7));
    } else if (this.echoes) this.send(bytes);
  }
}
