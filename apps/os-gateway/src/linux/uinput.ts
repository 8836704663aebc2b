import { closeSync, constants, openSync, writeSync } from 'node:fs';
import { KEYS, keyInfo } from '@rigwire/kinds';
import { UnavailableError, type Keyboard } from '../desktop/system';
import { ALLOW_SENDING, OWN_KEYBOARD, UINPUT } from './access';
import { EVENT, EV_KEY, ioctl } from './libc';

/** From linux/uinput.h. */
const REQUESTS = { eventBit: 0x4004_5564, keyBit: 0x4004_5565, setUp: 0x405c_5503, create: 0x5501 };
/** `struct uinput_setup`: a bus type, three more 16-bit ids, then the name. */
const SETUP = { bytes: 92, nameAt: 8, virtualBus: 6 };
/** A desktop misses the keys of a keyboard that it has not opened yet. */
const DISCOVERY_MS = 500;
/** A reader's queue in the kernel holds only a few dozen keys. */
const KEY_GAP_MS = 1;
/** udev counts a device as a keyboard when it has all of the first 31 keys. */
const FIRST_KEYS = Array.from({ length: 31 }, (_, index) => index + 1);

function pause(ms: number): void {
  if (ms > 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT)), 0, 0, ms);
}

function createDevice(): number {
  const fd = openSync(UINPUT, constants.O_WRONLY);
  const setup = Buffer.alloc(SETUP.bytes);
  setup.writeUInt16LE(SETUP.virtualBus);
  setup.write(OWN_KEYBOARD, SETUP.nameAt);
  const codes = [...FIRST_KEYS, ...KEYS.map(({ linuxCode }) => linuxCode)];
  const created =
    ioctl(fd, REQUESTS.eventBit, EV_KEY) &&
    codes.every((code) => ioctl(fd, REQUESTS.keyBit, code)) &&
    ioctl(fd, REQUESTS.setUp, setup) &&
    ioctl(fd, REQUESTS.create);
  if (created) return fd;
  closeSync(fd);
  throw new Error('the kernel refused it');
}

/** A keyboard in the kernel, which every desktop and the console read. The kernel lifts its keys if the process dies. */
export class UinputKeyboard implements Keyboard {
  private device: { fd: number; readyAt: number } | undefined;
  private readonly held = new Set<string>();

  /** Creates the device, if it is not there yet. */
  open(): { fd: number; readyAt: number } {
    try {
      return (this.device ??= { fd: createDevice(), readyAt: performance.now() + DISCOVERY_MS });
    } catch (error) {
      const reason = error instanceof Error ? error.message : String(error);
      throw new UnavailableError(`Rigwire cannot create its keyboard: ${reason}.`, ALLOW_SENDING);
    }
  }

  /** It cannot lift a key of another keyboard, so only its own count. */
  isDown(key: string): boolean {
    return this.held.has(key);
  }

  press(key: string): void {
    this.send(key, true);
    this.held.add(key);
  }

  /** Desktops ignore the kernel's own repeat events. */
  repeat(key: string): void {
    this.send(key, false);
    this.send(key, true);
  }

  release(key: string): void {
    this.held.delete(key);
    this.send(key, false);
  }

  character(character: string): never {
    throw new UnavailableError(
      `"${character}" is not on the keyboard layout, so only X11 could type it.`,
      'Switch to a layout that has it on a key.',
    );
  }

  private send(key: string, down: boolean): void {
    const code = keyInfo(key)?.linuxCode;
    if (code === undefined) throw new UnavailableError(`Rigwire cannot send the key ${key} on Linux.`);
    const { fd, readyAt } = this.open();
    pause(readyAt - performance.now());
    // The second event stays all zeros, which is SYN_REPORT.
    const events = Buffer.alloc(2 * EVENT.bytes);
    events.writeUInt16LE(EV_KEY, EVENT.typeAt);
    events.writeUInt16LE(code, EVENT.typeAt + 2);
    events.writeInt32LE(Number(down), EVENT.typeAt + 4);
    writeSync(fd, events);
    pause(KEY_GAP_MS);
  }
}
