// Stands in for equipment that has no drawing. A mixer's channels are laid out in rows, with the values that links have read.
import type { Drawing, DrawnControl } from '@rigwire/api';
import { expandPath, type CompiledProfile, type Role } from '@rigwire/profiles';
import { useMemo } from 'react';
import { Empty, counted } from '../ui/notice';
import { ControllerDrawing } from './drawing';
import { DEVICE_ICONS } from './equipment';
import { useSurface } from './live';

const STRIPS_IN_ROW = 16;
const STRIP = { width: 1.5, height: 6 };
const MARGIN = 0.4;
/** Left, top, width and height within a strip. */
const PLACES: [Role, number, number, number, number][] = [
  ['colour', 0.05, 0, 1.4, 0.15],
  ['name', 0.05, 0.17, 1.4, 0.5],
  ['solo', 0.2, 0.85, 1.1, 0.5],
  ['mute', 0.2, 1.5, 1.1, 0.5],
  ['meter', 0.13, 2.35, 0.18, 2.6],
  ['level', 0.4, 2.15, 0.9, 3.6],
];
const LOOKS: Partial<Record<Role, Partial<DrawnControl>>> = {
  solo: { caption: 'SOLO', tint: 'amber' },
  mute: { caption: 'MUTE', tint: 'red' },
};

function channelsOf(compiled: CompiledProfile): Drawing | undefined {
  const [strips] = compiled.strips;
  if (!strips || compiled.profile.device !== 'mixer') return undefined;
  const pathsOf = (role: Role) => expandPath(strips.paths[role] ?? '') ?? [];
  const controls = PLACES.flatMap(([role, left, top, width, height]) =>
    pathsOf(role).flatMap((path, at): DrawnControl[] => {
      const { label = '', sort } = compiled.control(path) ?? {};
      const x = MARGIN + (at % STRIPS_IN_ROW) * STRIP.width + left;
      const y = MARGIN + Math.floor(at / STRIPS_IN_ROW) * STRIP.height + top;
      const backlight = role === 'name' ? pathsOf('colour')[at] : undefined;
      const caption = role === 'level' ? String(at + 1) : undefined;
      return sort
        ? [{ path, label, sort, backlight, caption, ...LOOKS[role], at: { x, y, width, height } }]
        : [];
    }),
  );
  return {
    name: compiled.profile.name,
    width: Math.min(strips.count, STRIPS_IN_ROW) * STRIP.width + 2 * MARGIN,
    height: Math.ceil(strips.count / STRIPS_IN_ROW) * STRIP.height + MARGIN,
    controls,
  };
}

export function MixerPicture({ compiled, isLinked }: { compiled: CompiledProfile; isLinked: boolean }) {
  const { name, device = 'controller', help = '' } = compiled.profile;
  const drawing = useMemo(() => channelsOf(compiled), [compiled]);
  const state = useSurface(({ controls }) => controls);
  const hasAnswered = Object.values(state).some(({ value }) => value !== undefined);
  if (drawing && hasAnswered) return <ControllerDrawing drawing={drawing} state={state} />;
  return (
    <Empty icon={DEVICE_ICONS[device]} title={name}>
      {drawing && isLinked
        ? 'It has not answered yet. Check that it is on, and its address in the Rig view.'
        : `${counted(compiled.controls.length, 'control')} by name, for a controller's links and for translators.`}{' '}
      {help}
    </Empty>
  );
}
