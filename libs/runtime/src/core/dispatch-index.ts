import {
  CONTROL_CHANGE,
  DATA_MSB,
  LSB_OFFSET,
  NRPN_MSB,
  RPN_MSB,
  SIGNAL_KINDS,
  SYSEX_START,
  firstOf,
  parameterIndexKey,
  statusOf,
  sysexIndexKey,
  type MidiInput,
  type NamedSignal,
} from '@rigwire/kinds';
import { MAX_CACHED_CANDIDATES } from './limits';
import type { LoadedTranslator } from './translator';

const NOBODY: readonly LoadedTranslator[] = [];
/** In place of a first data byte, for the triggers that take more than one. */
const SEVERAL = 0x100;

const slotOf = (status: number, first: number) => (status << 9) | first;

export function hearsPort({ inputs }: LoadedTranslator, { names }: MidiInput): boolean {
  return inputs === undefined || names.some((name) => inputs.includes(name));
}

/** Two lists in project order as one, with no translator twice. */
function merge(a: readonly LoadedTranslator[], b: readonly LoadedTranslator[]): readonly LoadedTranslator[] {
  if (a.length === 0 || b.length === 0) return a.length === 0 ? b : a;
  return [...new Set([...a, ...b])].sort((x, y) => x.order - y.order);
}

/** Finds the translators that can match an event, in project order, without looking at the others. */
export class DispatchIndex {
  private readonly filed = new Map<number | string, LoadedTranslator[]>();
  private readonly prefixLengths = new Set<number>();
  /** Saves building an index key at each firing. It holds only the names that some trigger has. */
  private readonly byTimer = new Map<string, readonly LoadedTranslator[]>();
  private cached = 0;
  private readonly cachedFor = new Set<MidiInput>();

  add(loaded: LoadedTranslator): void {
    const { indexKeys, midiRange, prefixLength } = loaded.trigger;
    if (prefixLength) this.prefixLengths.add(prefixLength);
    if (midiRange) {
      const [min, max] = midiRange.first;
      for (const status of midiRange.statuses) this.file(slotOf(status, min === max ? min : SEVERAL), loaded);
    } else if (indexKeys) {
      for (const name of typeof indexKeys === 'function' ? indexKeys(loaded.preset) : indexKeys)
        this.file(name, loaded);
    }
  }

  find(signal: NamedSignal): readonly LoadedTranslator[] {
    if (signal.kind !== 'timer') return this.under(SIGNAL_KINDS[signal.kind].keys(signal));
    let found = this.byTimer.get(signal.name);
    if (found) return found;
    found = this.under(SIGNAL_KINDS[signal.kind].keys(signal));
    if (found.length > 0) this.byTimer.set(signal.name, found);
    return found;
  }

  findMidi(input: MidiInput, bytes: Uint8Array): readonly LoadedTranslator[] {
    const status = statusOf(bytes);
    const first = firstOf(bytes);
    const found =
      (input.candidates[status]?.[first] as readonly LoadedTranslator[] | undefined) ??
      this.cache(input, status, first);
    const isDataEntry = (status & 0xf0) === CONTROL_CHANGE && (first & ~LSB_OFFSET) === DATA_MSB;
    return isDataEntry || status === SYSEX_START ? merge(found, this.byContent(input, bytes)) : found;
  }

  /** Hundreds of parameters or SysEx messages can share their first two bytes, so they are filed by more. */
  private byContent(input: MidiInput, bytes: Uint8Array): readonly LoadedTranslator[] {
    const indexKeys =
      statusOf(bytes) === SYSEX_START
        ? Array.from(this.prefixLengths, (length) => sysexIndexKey(bytes.subarray(0, length)))
        : [NRPN_MSB, RPN_MSB].map((selector) =>
            parameterIndexKey(selector, input.parameter(bytes, selector)),
          );
    return this.under(indexKeys).filter((loaded) => hearsPort(loaded, input));
  }

  private cache(input: MidiInput, status: number, first: number): readonly LoadedTranslator[] {
    if (this.cached > MAX_CACHED_CANDIDATES) {
      for (const known of this.cachedFor) known.candidates = [];
      this.cachedFor.clear();
      this.cached = 0;
    }
    const found = this.under([slotOf(status, first), slotOf(status, SEVERAL)]).filter((loaded) => {
      const [min, max] = loaded.trigger.midiRange?.first ?? [0, 0];
      // An empty SysEx has F7 where its first data byte would be.
      return (status === SYSEX_START || (first >= min && first <= max)) && hearsPort(loaded, input);
    });
    this.cached += found.length + 1;
    this.cachedFor.add(input);
    if (input.candidates.length === 0) input.candidates = new Array<[] | undefined>(0x100);
    (input.candidates[status] ??= new Array<undefined>(0x80))[first] = found;
    return found;
  }

  private under(keys: readonly (number | string)[]): readonly LoadedTranslator[] {
    let found = NOBODY;
    for (const key of keys) found = merge(found, this.filed.get(key) ?? NOBODY);
    return found;
  }

  private file(key: number | string, loaded: LoadedTranslator): void {
    const list = this.filed.get(key);
    if (!list) this.filed.set(key, [loaded]);
    else if (list.at(-1) !== loaded) list.push(loaded);
  }
}
