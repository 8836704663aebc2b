import type { ControlView } from '@rigwire/api';
import { errorMessage } from '@rigwire/home';
import type { Project, ShowControl } from '@rigwire/project';
import { parseScriptEvent, type Runtime, type RigEvent } from '@rigwire/runtime';

const CONTROL_CHANGE = 0xb0;
const CC_RANGE = { min: 0, max: 127 };

/** What the controls read: the runtime, and what it does not keep. */
export interface Readings {
  runtime: Runtime;
  activePresets: readonly number[];
  /** The last value of each followed controller, by `controllerKey`. */
  controllers: ReadonlyMap<string, number | null>;
}

/** A control of the project, made ready to use. */
export interface Control {
  view: ControlView;
  read(readings: Readings): number | null;
  /** For a button. `release` is script lines, which outlive an edit of the button and this engine. */
  button?: { press: RigEvent[]; release: string[] };
  /** For a control that takes a value. */
  set?(value: number): RigEvent;
  /** The `controllerKey` that it follows. */
  follows?: string;
}

export function controllerKey(port: string, status: number, controller: number): string {
  return `${status} ${controller} ${port.toLowerCase()}`;
}

function presetNumber({ presets }: Project, preset: string | number): number {
  const number = typeof preset === 'number' ? preset : presets.findIndex(({ name }) => name === preset);
  if (!presets[number]) throw new Error(`There is no preset ${JSON.stringify(preset)}.`);
  return number;
}

const clamp = (value: number, { min, max }: { min: number; max: number }): number =>
  Math.min(Math.max(value, Math.min(min, max)), Math.max(min, max));

/** Throws the reason if the control cannot work. */
function prepare(control: ShowControl, view: ControlView, project: Project, runtime: Runtime): Control {
  const reader = (name: string): Control['read'] => {
    if (runtime.variable(name) === undefined) throw new Error(`"${name}" is not a global variable.`);
    return (readings) => Number(readings.runtime.variable(name) ?? 0) || 0;
  };
  switch (control.kind) {
    case 'button': {
      const { press, release = [], lit } = control;
      for (const line of release) parseScriptEvent(line);
      const button = { press: press.map((line) => parseScriptEvent(line)), release };
      return { view, button, read: lit === undefined ? () => null : reader(lit) };
    }
    case 'toggle':
      return {
        view,
        read: reader(control.variable),
        set: (value) => ({ type: 'variable', name: control.variable, value: value ? 1 : 0 }),
      };
    case 'preset': {
      const preset = presetNumber(project, control.preset);
      return {
        view,
        read: ({ activePresets }) => (activePresets.includes(preset) ? 1 : 0),
        set: (value) => ({ type: 'preset', preset, active: value !== 0 }),
      };
    }
    case 'fader':
      return {
        view: { ...view, range: { min: control.min, max: control.max } },
        read: reader(control.variable),
        set: (value) => ({ type: 'variable', name: control.variable, value: clamp(value, control) }),
      };
    case 'cc': {
      const { port, controller } = control;
      const status = CONTROL_CHANGE + control.channel - 1;
      const follows = controllerKey(port, status, controller);
      return {
        view: { ...view, range: CC_RANGE },
        follows,
        read: ({ controllers }) => controllers.get(follows) ?? null,
        set: (value) => ({
          type: 'midi',
          port,
          bytes: Uint8Array.of(status, controller, clamp(value, CC_RANGE)),
        }),
      };
    }
    case 'readout':
      return { view, read: reader(control.variable) };
  }
}

/** The project's controls, page by page. One that cannot work does nothing, and says why. */
export function prepareControls(project: Project, runtime: Runtime): Control[][] {
  return (project.show?.pages ?? []).map(({ controls }) =>
    controls.map((control) => {
      const { kind, label, color, wide } = control;
      const view = { kind, label, color, wide };
      try {
        return prepare(control, view, project, runtime);
      } catch (error) {
        return { view: { ...view, problem: errorMessage(error) }, read: () => null };
      }
    }),
  );
}
