import { copy, paste } from '../edit/clipboard';
import { selectionIsListed } from '../edit/operations';
import { useJob } from '../jobs/jobs';
import { useView } from '../state/selection';
import { isDialogOpen } from '../ui/dialog';
import { attempt } from '../ui/toast';
import { COMMANDS, isEnabled, runCommand, type CommandName } from './commands';
import { IS_APPLE, chordOf } from './shortcuts';

/** These arrive as clipboard events, which need no permission. */
const CLIPBOARD: CommandName[] = ['cut', 'copy', 'paste'];
const REPEATING: CommandName[] = ['undo', 'redo', 'moveUp', 'moveDown'];
const TEXT_FIELDS = 'input:not([type=checkbox]), textarea, [contenteditable]';

const focusIs = (selector: string) => document.activeElement?.matches(selector) ?? false;

/** A field that vanishes leaves the focus on the page, where the next Backspace or Space would delete or switch a row. */
let lastInField = false;
const noteFocus = () => (lastInField = focusIs(`${TEXT_FIELDS}, input, select`));
const isTyping = () => focusIs(TEXT_FIELDS) || (lastInField && focusIs('body'));
const inLists = () => !isTyping() && focusIs('body, [data-list="Presets"], [data-list="Translators"]');

/** A text field undoes its own typing, until that is stored. A job's form is not in the project at all. */
function undoesProject(way: 'undo' | 'redo'): boolean {
  if (useJob.getState().open && useView.getState().view === 'edit') return false;
  if (!focusIs(TEXT_FIELDS) || focusIs('[type=range], [data-typing=project]')) return true;
  return way === 'undo' && focusIs('[data-typing=undone]');
}

function applies(name: CommandName, chord: string): boolean {
  const { where } = COMMANDS[name];
  if (where === 'always') return true;
  if (isDialogOpen() || CLIPBOARD.includes(name)) return false;
  if (name === 'shortcuts') return !isTyping() && !focusIs('select');
  if (where === 'lists') return inLists();
  // Option types characters on a Mac.
  if (IS_APPLE && chord.startsWith('Alt+') && isTyping()) return false;
  return name === 'undo' || name === 'redo' ? undoesProject(name) : true;
}

function onKeyDown(event: KeyboardEvent) {
  if (event.isComposing) return;
  if (event.key === 'Escape') noteFocus();
  const chord = chordOf(event);
  const name = (Object.keys(COMMANDS) as CommandName[]).find((some) => COMMANDS[some].keys?.includes(chord));
  if (!name || !applies(name, chord) || (event.defaultPrevented && name !== 'panic')) return;
  event.preventDefault();
  if (!event.repeat || REPEATING.includes(name)) runCommand(name);
}

function onClipboard(name: 'cut' | 'copy' | 'paste', work: (event: ClipboardEvent) => Promise<void>) {
  document.addEventListener(name, (event) => {
    const textSelected = name !== 'paste' && focusIs('body') && getSelection()?.isCollapsed === false;
    if (isDialogOpen() || isTyping() || textSelected || !isEnabled(name)) return;
    event.preventDefault();
    if (COMMANDS[name].changesRows && !selectionIsListed()) runCommand(name);
    else attempt(work(event));
  });
}

export function followKeyboard(): void {
  addEventListener('keydown', onKeyDown);
  addEventListener('focusin', noteFocus);
  addEventListener('pointerup', noteFocus);
  onClipboard('cut', (event) => copy('Cut', event));
  onClipboard('copy', (event) => copy('Copy', event));
  onClipboard('paste', paste);
}
