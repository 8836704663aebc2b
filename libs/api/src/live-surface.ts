// A controller on a screen: its drawing, what it shows, and how it is played.
import { findProfile, type CompiledProfile, type Control } from '@rigwire/profiles';

export interface DrawnControl extends Pick<
  Control,
  'path' | 'label' | 'sort' | 'caption' | 'round' | 'tint' | 'ring'
> {
  at: NonNullable<Control['at']>;
  /** How it is played: held down, moved to a position from 0 to 1, or turned by steps. Absent for a light or a display. */
  played?: 'press' | 'position' | 'steps';
  /** The path of the control that colours this display. */
  backlight?: string;
}

/** Its size and its controls' places are in units of about one button. */
export interface Drawing {
  name: string;
  width: number;
  height: number;
  controls: DrawnControl[];
}

export interface ControlState {
  /** Its position, or its light, from 0 to 1. */
  value?: number;
  /** A display's text, or the target's value with its unit. */
  text?: string;
  /** A colour's name, or `#rrggbb`. */
  color?: string;
  /** The id of the link that has it now. */
  link?: string;
  /** A finger is on it. */
  held?: boolean;
}

/** By path. */
export type SurfaceState = Record<string, ControlState>;

export function playedBy({ readable, type, encoding }: Control): DrawnControl['played'] {
  if (!readable || type === 'text' || type === 'colour') return undefined;
  return encoding ? 'steps' : type === 'number' ? 'position' : 'press';
}

/** Undefined for equipment that has no drawing, such as a mixer. */
export function drawingOf(compiled: CompiledProfile): Drawing | undefined {
  const { name, size } = compiled.profile;
  const colours = compiled.controls.filter(({ role }) => role === 'colour');
  // A learnt or imported drawing is a plain grid, whose controls need their names to be told apart.
  const hasCaptions =
    findProfile(compiled.profile.id) !== undefined || compiled.controls.some(({ caption }) => caption);
  const controls = compiled.controls.flatMap((control): DrawnControl[] => {
    const { path, label, sort, round, tint, ring, at, row } = control;
    const caption = hasCaptions ? control.caption : label;
    if (!at) return [];
    const backlight = sort === 'display' && control.role ? colours[row.indexOf(control)]?.path : undefined;
    return [{ path, label, sort, caption, round, tint, ring, at, played: playedBy(control), backlight }];
  });
  return size && { name, width: size[0], height: size[1], controls };
}
