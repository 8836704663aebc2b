import {
  ALL_PORTS,
  CONTROL_CHANGE,
  NOTE_ON,
  firstOf,
  instrumentsOf,
  statusOf,
  synthsOf,
  threeBytes,
  watchedBy,
  type Action,
} from '@rigwire/kinds';
import { actionsOf, type Translator } from '@rigwire/project';
import type { CompiledProject } from '../compiled-project';
import type { Inputs } from '../inputs/inputs';
import { namesReadBy, valueNames } from './hints';

interface Parts {
  readonly inputs: Inputs;
  readonly compiled: CompiledProject;
}

interface Known {
  compiled: CompiledProject;
  ports: ReadonlySet<string>;
  /** By `from`: the variable triggers that leave the sort to Rigwire, and whether the variable chooses the note. */
  guessed: ReadonlyMap<string, boolean>;
}

function choosesNote(translator: Translator, watched: string): boolean {
  const values = valueNames(translator).add(watched.toLowerCase());
  const noteOnly = (action: Action): Action[] => {
    if (action.kind === 'raw-midi') return [{ ...action, bytes: action.bytes.replace(/\S+\s*$/, '00') }];
    return action.kind === 'midi' ? [{ ...action, velocity: 0 }] : [];
  };
  return actionsOf(translator)
    .flatMap(noteOnly)
    .some((action) => namesReadBy(action).some((name) => values.has(name)));
}

/** Tells a controller's lamps from a synth's notes and settings, which are the same messages. A workstation is both. */
export class Instruments {
  private known: Known | undefined;

  constructor(private readonly parts: Parts) {}

  /** Whether a note or a controller goes to a control that the project hears, and so may be lit and darkened freely. */
  isOnController(port: string, bytes: Uint8Array): boolean {
    if (!this.parts.compiled.inputNames.has(port)) return false;
    return !this.current().ports.has(port) || this.hasTrigger(port, bytes);
  }

  /** Whether a note that a variable trigger sends is to be heard, so that it is a press and no lamp. */
  sounds(from: string, port: string, bytes: Uint8Array): boolean {
    const { ports, guessed } = this.current();
    const isChosen = guessed.get(from);
    if (isChosen === undefined || statusOf(bytes) >= CONTROL_CHANGE) return false;
    return (isChosen || ports.has(port)) && !this.isOnController(port, bytes);
  }

  /** A Mackie Control surface, or the program that drives it: its bends are faders, and do not spring back. */
  hasFaders(ports: readonly string[]): boolean {
    for (const port of ports) if (this.parts.inputs.midi.get(port)?.hasFaders) return true;
    return false;
  }

  private hasTrigger(port: string, bytes: Uint8Array): boolean {
    const { compiled, inputs } = this.parts;
    const status = statusOf(bytes) < NOTE_ON ? statusOf(bytes) + 0x10 : statusOf(bytes);
    return compiled.index
      .findMidi(inputs.midi.open(port), threeBytes(status, firstOf(bytes), 127))
      .some(({ trigger: { midiRange } }) => midiRange?.first.every((end) => end === firstOf(bytes)));
  }

  private current(): Known {
    const { compiled } = this.parts;
    if (this.known?.compiled === compiled) return this.known;
    const guessed = compiled.watching.flatMap(({ from, translator }): [string, boolean][] => {
      const watched = watchedBy(translator.incoming);
      const isStated = actionsOf(translator).some((action) => 'sendAs' in action && action.sendAs);
      if (!watched || watched.resend || isStated || compiled.lights.some((one) => one.from === from))
        return [];
      return [[from, !watched.each && choosesNote(translator, watched.name)]];
    });
    const played = [...synthsOf(compiled.project)].filter(
      (port) => port !== ALL_PORTS && !compiled.inputNames.has(port),
    );
    const ports = new Set([...instrumentsOf(compiled.project), ...played]);
    return (this.known = { compiled, ports, guessed: new Map(guessed) });
  }
}
