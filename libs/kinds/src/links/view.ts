import { toPosition, type ControlValue } from '@rigwire/profiles';
import type { Verdict } from '../common/events';
import type { RunHost } from '../kind';
import { conditionWords } from '../layers/condition';
import { lightOf, textOf, wanted, type Binding, type Cell } from './cell';
import { endWords } from './resolve';
import type { Wiring } from './wiring';

/** What `Links` has. */
interface Links {
  wiring: Wiring;
  offsets: ReadonlyMap<string, number>;
}

/** What one control should show, whether or not its device is there. */
export interface ControlView {
  /** Its position from 0 to 1, or whether it is lit. Absent while that is not known. */
  value?: number | undefined;
  /** A display's text, or its target's value with its unit. */
  text?: string | undefined;
  color?: string | undefined;
  /** The id of the link that has it now, and that link's target in words. */
  link?: string | undefined;
  target?: string | undefined;
}

export interface PortView {
  /** By path: the controls that the project's links and banks use. */
  controls: Record<string, ControlView>;
  /** By name: how many targets each bank has moved along. */
  banks: Record<string, number>;
}

function viewOf(cell: Cell): ControlView {
  const { control } = cell.end;
  const [binding] = cell.bindings;
  const linked = binding && {
    link: binding.resolved.link.id,
    target: endWords(binding.target.end),
    text: textOf(binding.source),
  };
  if (!cell.isControl) {
    const { value } = cell.known;
    const color = control.type === 'colour' ? value?.toString() : cell.known.color;
    return value === undefined ? {} : { value: toPosition(control, value), text: textOf(cell), color };
  }
  if (cell.touches) return { value: Number(cell.known.down ?? false) };
  const shown = wanted(cell);
  if (control.type === 'text') return { ...linked, text: String(shown).slice(0, control.length) };
  if (control.type === 'number')
    return { ...linked, value: shown === undefined ? undefined : toPosition(control, shown) };
  const { on, color } = lightOf(cell);
  return { ...linked, value: Number(on), color };
}

export function portView({ wiring, offsets }: Links, port: string): PortView {
  const cells = wiring.devicesOf([port]).flatMap((device) => device.cells.filter(({ end }) => end.named));
  return {
    controls: Object.fromEntries(cells.map((cell) => [cell.end.path, viewOf(cell)])),
    banks: Object.fromEntries(
      wiring.project.banks?.map((bank) => [bank.name, wiring.offsetOf(bank, offsets)]) ?? [],
    ),
  };
}

/** In its own range: what a control should show, or a target's last known value. */
export function controlValue({ wiring }: Links, port: string, path: string): ControlValue | undefined {
  const cell = wiring
    .devicesOf([port])
    .flatMap(({ cells }) => cells)
    .find(({ end }) => end.path === path);
  const value = cell?.isControl ? wanted(cell) : cell?.known.value;
  return typeof value === 'string' && cell?.end.control.type === 'text'
    ? value.slice(0, cell.end.control.length)
    : value;
}

/** For Why?: what each link on a control did. `reasons` has those that it has now, each with why it did nothing. */
export function verdictsOn(
  cell: Cell,
  reasons: ReadonlyMap<Binding, string | undefined>,
  { wires }: Wiring,
  { presets, dispatcher }: RunHost,
): Verdict[] {
  return wires
    .filter(({ controls }) => controls.includes(cell))
    .map(({ resolved, test, rank }): Verdict => {
      const { where: from, link, preset } = resolved;
      const binding = cell.bindings.find((one) => one.resolved === resolved);
      if (!presets.active[preset]) return { from, outcome: 'preset-off', reason: 'preset off' };
      if (link.when && !test?.holds)
        return {
          from,
          outcome: 'translator-off',
          reason: `it is active only ${conditionWords(link.when)}`,
        };
      if (rank < cell.rank)
        return { from, outcome: 'stopped', reason: 'a layer has taken over this control' };
      if (dispatcher.bypassed) return { from, outcome: 'processing-off', reason: 'processing is disabled' };
      const reason = binding ? reasons.get(binding) : 'it has no target in this bank';
      if (!binding || reason) return { from, outcome: 'waiting', reason: reason ?? '' };
      return { from, outcome: 'fired', reason: `it set ${endWords(binding.target.end)}` };
    });
}
