import { toPosition, type ControlValue, type DeviceMessage } from '@rigwire/profiles';
import { parseGlobal } from '@rigwire/rules';
import { decodeDmx, decodeOsc } from '@rigwire/venue';
import { z } from 'zod';
import { UNSCHEDULED, type Scheduled } from '../common/due-queue';
import { MS } from '../common/limits';
import { dueSchema, namesSchema } from '../common/schema';
import { NO_CAUSE, portCause, type Cause } from '../common/signal';
import { namedEnd, type End } from '../control/ends';
import { controlKey, type ControlSignal } from '../control/message';
import type { ProjectView, QueuedState, RunHost, RunningState } from '../kind';
import { Conditions } from '../layers/state';
import type { NamedSignal } from '../table';
import { copyKnown, isButton, knownSchema, type Binding, type Cell } from './cell';
import { FROM_PROFILE, canAsk, deviceSchema, isPlayed, type Device } from './device';
import { onWire } from './echoes';
import { endWords, orProblem, plainKey } from './resolve';
import { Values, holdSchema } from './values';
import { verdictsOn } from './view';
import { Wiring, bankId } from './wiring';

const MAX_CACHED_ENDS = 4096;
const NO_LOCALS = new Int32Array(0);

/** What a message has met: nothing, something that keeps it from the routes, or something that keeps it from translators too. */
export const Taken = { No: 0, Swallowed: 1, Wholly: 2 } as const;
type Taken = (typeof Taken)[keyof typeof Taken];

interface Tick extends Scheduled {
  kind: 'links';
}

const savedItemSchema = z.object({ kind: z.literal('links'), due: dueSchema });
const savedSchema = z.object({
  links: z
    .object({
      offsets: z.array(z.tuple([z.string(), z.int().min(0)])),
      cells: z.array(z.tuple([z.string(), knownSchema])),
      devices: z.array(deviceSchema),
      holds: z.array(holdSchema),
      waiting: namesSchema,
    })
    .optional(),
});
type Saved = z.infer<typeof savedSchema>;

/** Runs a project's links, and turns the messages of ports that have a profile into signals of named controls. */
export class Links implements RunningState<Saved>, QueuedState<Tick, z.infer<typeof savedItemSchema>> {
  static readonly saved = savedSchema;
  static readonly savedItem = savedItemSchema;
  /** The project has a profile, a link or a named control. Without one, the runtime calls nothing here. */
  any = false;
  wiring!: Wiring;
  /** Where each bank has been put, by `bankId`. */
  offsets = new Map<string, number>();
  private readonly values: Values;
  private readonly ends = new Map<string, End | string>();
  private readers: { cell: Cell; read: () => ControlValue }[] = [];
  private tick: Tick = { kind: 'links', ...UNSCHEDULED };
  /** What the controls were bound for. */
  private bound: { presets: number; holding: unknown } | undefined;
  private conditions!: Conditions;
  private running = false;
  private taken: Taken = Taken.No;

  constructor(private readonly host: RunHost) {
    this.values = new Values(host);
  }

  edit(project: ProjectView): void {
    const { values } = this;
    const before = this.wiring as Wiring | undefined;
    this.conditions = this.host.state(Conditions);
    const wiring = (this.wiring = new Wiring(project, this.host, before));
    const heir = (cell: Cell) => {
      const now = wiring.cells.get(cell.end.key);
      return now?.known === cell.known ? now : undefined;
    };
    this.any = wiring.devices.length + wiring.cells.size > 0;
    this.readers = wiring.inside.map((cell) => ({ cell, read: this.readerOf(cell.end) }));
    this.ends.clear();
    this.bound = undefined;
    if (!before || !this.running) return;
    values.release(({ button, target }) => !heir(button)?.isControl || !heir(target));
    values.holds = values.holds.map((hold) => ({
      ...hold,
      button: heir(hold.button) ?? hold.button,
      target: heir(hold.target) ?? hold.target,
    }));
    const waiting = [...values.waiting].flatMap((cell) => heir(cell) ?? []);
    values.waiting.clear();
    for (const cell of waiting) values.waiting.add(cell);
    for (const cell of before.cells.values()) {
      const now = heir(cell);
      // `follow` compares each control's new targets with these.
      if (now) now.bindings = cell.bindings;
      if (!now?.isControl && cell.device && wiring.devices.includes(cell.device)) cell.device.darken(cell);
    }
    for (const device of wiring.devices) {
      const added = device.cells.filter(({ isRead, end }) => isRead && !before.cells.get(end.key)?.isRead);
      if (!before.devices.includes(device)) device.greet();
      else if (added.length > 0) device.subscribe(added);
    }
    if (!this.any) this.host.queue.remove(this.tick);
  }

  open(): void {
    this.running = true;
    if (this.any) this.follow();
    for (const device of this.wiring.devices) device.greet();
  }

  /** For actions: a named control, or why there is none. */
  endOf(port: string, path: string): End | string {
    const key = `${port}\n${path}`;
    if (this.ends.size >= MAX_CACHED_ENDS) this.ends.clear();
    const end = this.ends.get(key) ?? orProblem(() => namedEnd(this.wiring.project.profiles, port, path));
    this.ends.set(key, end);
    return end;
  }

  /** Takes a MIDI or OSC message from a device that has these port names. */
  receive(type: string, names: readonly string[], message: DeviceMessage): Taken {
    this.taken = Taken.No;
    for (const port of names) {
      const device = this.wiring.deviceOf(type, port);
      if (!device) continue;
      device.heard();
      device.read(message, this.fromDevice);
      if (this.host.watchers.explained) this.explainUnused(device, message);
    }
    return this.taken;
  }

  /** For a rehearsal: the signals that triggers would get for a message. */
  foresee(type: string, names: readonly string[], message: DeviceMessage): ControlSignal[] {
    const signals: ControlSignal[] = [];
    for (const port of names) {
      this.wiring.deviceOf(type, port)?.read(message, (cell, value) => {
        if (cell.indexKeys) signals.push(signalOf(cell, value));
      });
    }
    return signals;
  }

  /** A translator or a route has sent this. The links on what it sets follow it. */
  overhear(type: string, ports: readonly string[], bytes: Uint8Array): void {
    for (const port of ports) {
      const device = this.wiring.deviceOf(type, port);
      if (device && type === 'dmx') {
        const { channel, value = 0, bits } = decodeDmx(bytes) ?? {};
        const cell = this.wiring.cells.get(plainKey(type, port, String(channel)));
        if (cell) this.values.take(cell, bits === 16 ? value >> 8 : value);
      }
      const message = device && (type === 'midi' ? bytes : type === 'osc' ? decodeOsc(bytes) : undefined);
      if (!message) continue;
      device.sent(message);
      device.read(message, this.toDevice);
    }
  }

  /** The rank of the layer whose link has the control that sends this message; 0 for none. */
  rankAt(port: string, bytes: Uint8Array): number {
    let rank = 0;
    this.wiring
      .deviceOf('midi', port)
      ?.read(bytes, (cell) => (rank = Math.max(rank, cell.exclusive ? cell.rank : 0)));
    return rank;
  }

  hear(signal: NamedSignal): void {
    if (!this.any) return;
    if (signal.kind === 'control') return signal.message ? this.byName(signal) : undefined;
    if (signal.kind === 'port' && signal.change === 'opened' && signal.direction === 'output')
      for (const device of this.wiring.devicesOf(signal.names)) device.greet();
    if (signal.kind !== 'processing') return;
    if (signal.event === 'disabled') this.stop();
    else for (const cell of this.wiring.cells.values()) if (cell.isControl) cell.device?.mark(cell);
  }

  /** The lamps of the device with these port names may have gone out. */
  repaint(names: readonly string[]): void {
    for (const device of this.wiring.devicesOf(names)) {
      device.echoes.forget(false);
      device.repaint();
    }
  }

  /** Moves a bank by one press, or to an offset. False if there is no such bank. */
  moveBank(wanted: string, to: 'next' | 'previous' | number): boolean {
    const { wiring, offsets } = this;
    const bank = wiring.project.banks?.find(({ id, name }) => id === wanted || name === wanted);
    if (!bank) return false;
    const { last, step } = wiring.reachOf(bank);
    const offset =
      typeof to === 'number' ? to : wiring.offsetOf(bank, offsets) + (to === 'next' ? step : -step);
    offsets.set(bankId(bank), Math.min(last, Math.max(0, offset)));
    this.bound = undefined;
    return true;
  }

  /** Gives the controls the targets that they have with the present presets, conditions and banks. */
  follow(): void {
    const { bound, wiring } = this;
    const { version: presets } = this.host.presets;
    const { holding } = this.conditions;
    if (bound?.presets === presets && bound.holding === holding) return;
    this.bound = { presets, holding };
    const controls = [...wiring.cells.values()].filter(({ isControl }) => isControl);
    const targets = controls.map(({ bindings }) => bindings[0]?.target.end.key);
    wiring.bindAll(this.offsets);
    controls.forEach((cell, index) => {
      if (cell.touch?.known.down && cell.bindings[0]?.target.end.key !== targets[index])
        cell.known.adrift = true;
      cell.device?.mark(cell);
    });
  }

  /** Called when an event has been handled: paints what it has changed. */
  settle(): void {
    if (!this.running) return;
    const { values, tick } = this;
    this.follow();
    // A variable that is still 0 has no value worth picking up.
    for (const { cell, read } of this.readers)
      if (read() !== (cell.known.value ?? (cell.end.type === 'preset' ? -1 : 0))) values.take(cell, read());
    let { due } = values;
    for (const device of this.wiring.devices) {
      device.flush();
      due = Math.min(due, device.due);
    }
    if (due < (tick.position < 0 ? Infinity : tick.due)) this.host.queue.add(tick, due);
  }

  fire(_tick: Tick): void {
    this.host.moment.begin(NO_CAUSE);
    this.values.tick();
    for (const device of this.wiring.devices) device.tick();
    this.host.dispatcher.drain();
  }

  lose(isLost: (cause: Cause) => boolean): void {
    const isGone = ({ end }: Cell) => isLost(portCause(end.port));
    this.values.release(({ button }) => isGone(button));
    for (const cell of this.wiring.cells.values()) {
      if (!isGone(cell)) continue;
      this.letGo(cell);
      cell.known.stale = canAsk(cell);
      if (!cell.end.control.writable) cell.known.shown = undefined;
    }
  }

  stop(): void {
    this.values.release(() => true);
  }

  silence(from: string): void {
    this.stop();
    for (const cell of this.wiring.cells.values()) this.letGo(cell);
    for (const device of this.wiring.devices) {
      if (from === 'panic') device.repaint();
      else for (const cell of device.cells) device.darken(cell);
    }
    this.running = from === 'panic';
  }

  save(now: number): Saved {
    if (!this.any) return {};
    const { wiring, values } = this;
    const links = {
      offsets: [...this.offsets],
      cells: Array.from(
        wiring.cells,
        ([key, { known }]) => [key, copyKnown(known, -now)] as [string, typeof known],
      ),
      devices: wiring.devices.map((device) => device.save(now)),
      holds: values.holds.map((hold) => ({
        ...hold,
        button: hold.button.end.key,
        target: hold.target.end.key,
      })),
      waiting: Array.from(values.waiting, ({ end }) => end.key),
    };
    return { links };
  }

  load({ links: saved }: Saved, now: number): void {
    const { wiring, values } = this;
    const { cells } = wiring;
    const known = new Map(saved?.cells);
    this.running = true;
    this.offsets = new Map(saved?.offsets);
    this.bound = undefined;
    if (this.any) this.follow();
    for (const [key, cell] of cells) cell.known = copyKnown(known.get(key) ?? {}, now);
    for (const device of wiring.devices) {
      const own = saved?.devices.find(({ id }) => id === device.id);
      if (own) device.load(own, now, cells);
    }
    values.holds = (saved?.holds ?? []).flatMap((hold) => {
      const [button, target] = [cells.get(hold.button), cells.get(hold.target)];
      return button && target ? { ...hold, button, target } : [];
    });
    values.waiting.clear();
    for (const cell of (saved?.waiting ?? []).flatMap((key) => cells.get(key) ?? []))
      values.waiting.add(cell);
    values.due = Math.min(
      ...[...values.waiting].flatMap(({ known }) => [
        known.settleAt ?? Infinity,
        known.stillUntil ?? Infinity,
      ]),
    );
  }

  saveItem(): { kind: 'links' } {
    return { kind: 'links' };
  }

  loadItem(_saved: unknown, waiting: Scheduled): Tick {
    return { kind: 'links', ...waiting };
  }

  add(tick: Tick): void {
    this.host.queue.add((this.tick = tick), tick.due);
  }

  private readerOf({ type, path, number = 0 }: End): () => ControlValue {
    const { store, presets } = this.host;
    if (type === 'preset') return () => Number(presets.active[number] ?? false);
    const { name = path, index } = parseGlobal(path) ?? {};
    if (index !== undefined) return () => store.elementsOf(name)[index] ?? 0;
    const read = store.texts.has(name) ? store.textReader({ name }) : store.reader(name);
    return () => read(NO_LOCALS);
  }

  private letGo(cell: Cell): void {
    const { known } = cell;
    if (known.down) (cell.touches ?? cell).device?.mark(cell.touches ?? cell);
    known.down = known.adrift = known.withheld = false;
  }

  private readonly toDevice = (cell: Cell, value: ControlValue): void => {
    if (cell.isTarget) this.values.told(cell, value);
  };

  private readonly fromDevice = (cell: Cell, value: ControlValue, message: DeviceMessage): void => {
    const { moment, watchers, dispatcher } = this.host;
    if (isPlayed(cell) && cell.device?.echoes.isEcho(cell, onWire(cell, value, message), moment.now)) {
      this.taken = Taken.Wholly;
      return watchers.explained?.(
        { event: `An echo of what ${endWords(cell.end)} was told`, verdicts: [] },
        moment.now / MS,
      );
    }
    const isHeard = cell.indexKeys ?? (cell.isControl && watchers.explained);
    const signal = isHeard ? signalOf(cell, value) : undefined;
    this.take(cell, value, true, signal);
    if (!signal) return;
    dispatcher.deliver(signal);
    if (signal.swallowed && this.taken === Taken.No) this.taken = Taken.Swallowed;
  };

  /** A control from a screen, a script or a module. */
  private byName(signal: ControlSignal): void {
    const { names, key, path, value, message } = signal;
    for (const port of names) {
      const cell = this.wiring.cells.get(`${JSON.stringify(port)} ${key}`);
      if (!cell) {
        const end = this.endOf(port, path);
        if (typeof end !== 'string') signal.control = end.control;
        else if (port === names[0]) this.host.sender.warn(FROM_PROFILE, 'control', end);
        continue;
      }
      const { known, end } = cell;
      const { min, max, encoding } = end.control;
      signal.control = end.control;
      if (typeof value === 'number' && end.codec && !encoding)
        signal.value = Math.min(max, Math.max(min, Math.round(value)));
      if (isPlayed(cell) && signal.move === 'held' && isButton(cell)) signal.move = 'down';
      if (known.color !== message?.color || known.text !== message?.text) known.value = undefined;
      Object.assign(known, { color: message?.color, text: message?.text });
      cell.device?.heard();
      this.take(cell, signal.value, false, signal);
    }
  }

  /** `byHand` is false for what has not moved the real control. `signal` is for the triggers, and is filled in. */
  private take(cell: Cell, value: ControlValue, byHand: boolean, signal: ControlSignal | undefined): void {
    const { known, end } = cell;
    if (signal && (canAsk(cell) || end.type === 'control')) {
      if (known.reported === value) signal.unheard = 'its value has not changed';
      // The first value that is read is a state, and not a press.
      if (signal.move !== 'up')
        signal.move = known.reported === undefined || known.reported ? 'held' : 'down';
    }
    if (cell.isRead) this.values.report(cell, value);
    if (cell.isModifier) {
      this.conditions.move(this.host.moment.cause, [end.port], end.path, Boolean(value));
      if (this.taken === Taken.No) this.taken = Taken.Swallowed;
    }
    const wasWithheld = known.withheld;
    if (cell.isControl && typeof value === 'number') this.move(cell, value, byHand, signal);
    else if (isButton(cell)) known.down = Boolean(value);
    const isRelease = isButton(cell) && !value;
    if (isButton(cell)) known.withheld = cell.exclusive && !isRelease;
    if (!(isRelease ? wasWithheld : cell.exclusive)) return;
    this.taken = Taken.Wholly;
    if (signal) signal.unheard = "a layer's link has taken over this control";
  }

  private move(cell: Cell, value: number, byHand: boolean, signal: ControlSignal | undefined): void {
    const { values, host } = this;
    const { known, end, device, bank } = cell;
    const { control } = end;
    const before = known.shown;
    const fader = cell.touches;
    if (isButton(cell)) {
      known.down = value !== 0 && control.type !== 'none';
      values.release(({ button }) => button === cell);
    } else if (byHand && !control.encoding) {
      known.shown = cell.bindings.length > 0 || !control.writable ? value : undefined;
      if (control.writable && !cell.touch?.known.down) values.holdStill(cell);
    }
    if (fader && value === 0) {
      // A Mackie surface moves a fader back unless it is told where it is.
      const { shown } = fader.known;
      Object.assign(fader.known, {
        adrift: false,
        stillUntil: undefined,
        shown: fader.bindings.length > 0 ? undefined : shown,
      });
      device?.mark(fader);
    }
    const { bypassed } = host.dispatcher;
    const reasons = signal && host.watchers.explained ? new Map<Binding, string | undefined>() : undefined;
    if (!bypassed) {
      for (const binding of cell.bindings) {
        const reason = values.play(cell, binding, value, before, byHand);
        reasons?.set(binding, reason);
      }
      if (bank && value !== 0) this.moveBank(bank.id, bank.direction > 0 ? 'next' : 'previous');
      const isLinked = (fader ?? cell).bindings.length > 0 || bank;
      if (isLinked && this.taken === Taken.No) this.taken = Taken.Swallowed;
    }
    if (control.type === 'none') values.release(({ button }) => button === cell);
    if (control.encoding) Object.assign(known, { turned: value, turnedAt: host.moment.now });
    if (cell.bindings.length > 0) device?.mark(cell);
    if (signal && reasons) signal.links = verdictsOn(cell, reasons, this.wiring, host);
  }

  /** Why? names a control that nothing uses, too. No trigger can match it. */
  private explainUnused({ profile, names, port }: Device, message: DeviceMessage): void {
    profile?.decode(message, (control, value) => {
      const { path } = control;
      if (control.sort === 'meter' || this.wiring.cells.has(`${JSON.stringify(port)} ${path}`)) return;
      this.host.dispatcher.deliver({ kind: 'control', names, path, key: path, value, control });
    });
  }
}

function signalOf(cell: Cell, value: ControlValue): ControlSignal {
  const { end, device, indexKeys } = cell;
  const { path, options, control } = end;
  const move = control.encoding
    ? undefined
    : toPosition(control, value) === 0
      ? 'up'
      : isButton(cell) || !cell.known.reported
        ? 'down'
        : 'held';
  return {
    kind: 'control',
    names: device?.names ?? [],
    path,
    key: options ? controlKey(path, options) : path,
    value,
    move,
    control,
    indexKeys,
  };
}
