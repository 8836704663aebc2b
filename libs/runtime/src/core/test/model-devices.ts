// Stand-ins for what a rig plays. They read the bytes themselves, and share no code with the product.

const PEDALS = [64, 66, 67, 69];
const text = (bytes) => String.fromCharCode(...bytes);

/** An OSC address with one int, float or string. */
function readOsc(bytes: Uint8Array): [string, number | string | undefined] {
  const [, address, tag] = /^([^\0]*)\0+,(\w?)/.exec(text(bytes)) ?? [];
  const start = ((address.length + 4) & ~3) + 4;
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  if (tag === 's') return [address, text(bytes.subarray(start)).replaceAll('\0', '')];
  return [address, tag === 'i' ? view.getInt32(start) : tag === 'f' ? view.getFloat32(start) : undefined];
}

export function writeOsc(address: string, value: number | string): Uint8Array {
  const padded = (part: string) => part.padEnd((part.length + 4) & ~3, '\0');
  const argument =
    typeof value === 'string'
      ? padded(',s') + padded(value)
      : `${padded(',i')}\0\0\0${String.fromCharCode(value)}`;
  return Uint8Array.from(padded(address) + argument, (character) => character.charCodeAt(0));
}

/**
 * A synth, a pad controller, a desk, a DMX rig, a camera, a web server, a display and a desktop. Each control has a
 * name and a value. Those whose name starts with `down` must be at 0 when nobody is playing.
 */
export class ModelDevices {
  readonly values = new Map<string, number | string>();
  readonly cues: string[] = [];
  presses = 0;

  get down(): string[] {
    return [...this.values].flatMap(([name, value]) => (name.startsWith('down') && value !== 0 ? name : []));
  }

  /** A device that is unplugged forgets what it showed. */
  forget(prefix: string): void {
    for (const name of this.values.keys()) if (name.startsWith(prefix)) this.values.delete(name);
  }

  take(output): void {
    const { type, bytes } = output;
    if (type === 'midi') for (const port of output.ports) this.midi(port, bytes);
    else if (type === 'key')
      for (const { key, down } of output.steps) this.set(`down key ${key}`, Number(down));
    else if (type === 'dmx') this.set(bytes[1] < 10 ? `down dmx ${bytes[1]}` : `dmx ${bytes[1]}`, bytes[2]);
    else if (type === 'osc') this.command(...readOsc(bytes));
    else if (type === 'serial' || type === 'http') {
      const line = type === 'http' ? JSON.parse(text(bytes)).path : text(bytes);
      const [, name, value] = /^(\/?\w+)[ /](.*)$/.exec(line) ?? [];
      this.command(name, value === 'stop' ? 0 : /^\d+$/.test(value) ? Number(value) : value);
    }
  }

  private command(name: string, value): void {
    if (/go|play/i.test(name)) this.cues.push(`${name} ${value}`);
    else this.set(/talk|fog|pan/i.test(name) ? `down ${name}` : name, value);
  }

  private midi(port: string, [status, first, second]): void {
    const [type, place] = [status >> 4, `${port} ${status % 16}`];
    if (type === 8 || type === 9)
      this.set(`${port === 'Pads' ? 'lamp' : 'down note'} ${place} ${first}`, type === 9 ? second : 0);
    else if (type === 0xe) this.set(`down bend ${place}`, second * 128 + first - 8192);
    else if (type === 0xd) this.set(`down pressure ${place}`, first);
    else if (type === 0xb && PEDALS.includes(first))
      this.set(`down pedal ${place} ${first}`, Number(second >= 64));
    else if (type === 0xb) this.set(`${first >= 80 ? 'down ' : ''}cc ${place} ${first}`, second);
  }

  private set(name: string, value: number | string): void {
    if (name.startsWith('down') && value !== 0) this.presses++;
    this.values.set(name, value);
  }
}

/** What stands between the runtime and the devices. When the engine dies, it sends the release of each press. */
export class ModelGateway {
  private readonly owed = new Map<string, object>();

  constructor(private readonly devices: ModelDevices) {}

  take(output): void {
    this.devices.take(output);
    const { type, bytes, role } = output;
    if (type === 'key')
      for (const { key, down } of output.steps)
        this.owe(key, down && { type, steps: [{ key, down: false }] });
    for (const port of bytes ? (output.ports ?? [output.port]) : []) {
      const [status, first, second] = bytes;
      const sounds =
        type === 'midi' && !role && (status < 0xa0 || (status >> 4 === 0xb && PEDALS.includes(first)));
      const place = { type, port, ports: [port] };
      if (sounds) {
        const release = Uint8Array.of(status < 0xa0 ? 0x80 + (status % 16) : status, first, 0);
        this.owe(
          `${port} ${release}`,
          status >= 0x90 && second >= (status < 0xa0 ? 1 : 64) && { ...place, bytes: release },
        );
      } else if (role?.sort === 'press')
        this.owe(`${port} ${role.release}`, { ...place, bytes: role.release });
      else if (role?.sort === 'release') this.owe(`${port} ${bytes}`, false);
    }
  }

  engineDied(): void {
    for (const release of this.owed.values()) this.devices.take(release);
    this.owed.clear();
  }

  private owe(name: string, release: object | false): void {
    if (release) this.owed.set(name, release);
    else this.owed.delete(name);
  }
}
