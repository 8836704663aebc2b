import { useRig } from '../state/rig';
import { Dialog, showDialog } from '../ui/dialog';
import type { Command, CommandName } from './commands';
import { printChord } from './shortcuts';

/** The engine serves the manual, so it needs no internet. */
export function openManual(page?: string): void {
  const theme = document.documentElement.dataset['theme'] ?? '';
  window.open(`/manual/${page ? `${page}.html` : ''}?theme=${theme}`, 'rigwire-manual');
}

const SHEET: Record<string, CommandName[]> = {
  Project: [
    'panic',
    'new',
    'open',
    'save',
    'saveAs',
    'undo',
    'redo',
    'addTranslator',
    'addPreset',
    'capture',
    'find',
    'whereUsed',
  ],
  'In a list': [
    'toggle',
    'rename',
    'cut',
    'copy',
    'paste',
    'duplicate',
    'delete',
    'selectAll',
    'moveUp',
    'moveDown',
    'moveTop',
    'moveBottom',
  ],
  Views: ['editView', 'controlsView', 'rigView', 'watchView', 'settings', 'guide'],
  Properties: ['general', 'incoming', 'rules', 'outgoing'],
};

export function showShortcuts(commands: Record<CommandName, Command>): void {
  void showDialog((close) => (
    <Dialog title="Keyboard shortcuts" close={close} wide>
      <div className="sheet">
        {Object.entries(SHEET).map(([title, names]) => (
          <section key={title}>
            <h3>{title}</h3>
            <dl>
              {names.map((name) => (
                <div key={name}>
                  <dt>{commands[name].label}</dt>
                  <dd>
                    {commands[name].keys?.map((chord) => (
                      <kbd key={chord}>{printChord(chord)}</kbd>
                    ))}
                  </dd>
                </div>
              ))}
            </dl>
          </section>
        ))}
      </div>
      <p className="hint">
        Enter opens a row's properties, and Esc goes back. In rules, Tab accepts a completion. A browser keeps{' '}
        {printChord('Mod+N')} and {printChord('Mod+T')} for itself, so use the other shortcut for those.
      </p>
    </Dialog>
  ));
}

const STEPS = {
  'Capture a trigger':
    'Press New translator and choose a job, or Map a control. Then play the note, knob or key.',
  'Choose an action':
    'Under Outgoing, pick MIDI, a keystroke, the mouse, serial data or a program. A field is live once you press Enter or leave it.',
  'Give ports a device':
    'Projects use names such as “Pads”. In the Rig view, choose the device behind each name.',
  'Watch it work':
    'A translator flashes when it fires. If one does not, find the event in the log and press Why?',
};

const RULES = {
  'pp = 127 - pp': 'Turn a knob round',
  'cutoff = scale(pp, 0, 127, 20, 100)': 'Narrow its range, and keep it in a global',
  'if pp < 64 then exit rules, skip Outgoing Action': 'Act only on the upper half',
  'log "Now at %pp%"': 'Write to the log',
};

export function showGuide(): void {
  void showDialog((close) => (
    <Dialog title="Quick guide" close={close} wide>
      <ol className="steps">
        {Object.entries(STEPS).map(([title, text]) => (
          <li key={title}>
            <strong>{title}</strong>
            <p className="muted">{text}</p>
          </li>
        ))}
      </ol>
      <h3>Rules</h3>
      <p className="muted">
        Rules run between the trigger and the action. The variables oo, pp and so on to xx last for one event.
        Any other name is a global, and keeps its value.
      </p>
      <div className="card">
        {Object.entries(RULES).map(([rule, purpose]) => (
          <div key={rule} className="setting slim">
            <code className="grow">{rule}</code>
            <span className="muted">{purpose}</span>
          </div>
        ))}
      </div>
      <p className="hint">
        Rigwire {useRig.getState().version}. The Help menu has a tutorial and the full manual. Not affiliated
        with Bome.
      </p>
    </Dialog>
  ));
}
