import { toPosition, type ControlValue } from '@rigwire/profiles';
import { lightOf, textOf, wanted, type Cell } from './cell';
import { endWords } from './resolve';
import type { Links } from './state';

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
