import type { PlacedEdit } from '@rigwire/api';
import { InTurn } from '@rigwire/bus/in-turn';
import { request } from '../link/api';
import { editsConfirmed, revisionShown, useDocument } from '../state/document';
import { select, useSelection, type Selection } from '../state/selection';

type Way = 'undo' | 'redo';

/** Presses past this are ignored, so that a key held on a slow link does not run on long after it is let go. */
const MAX_PRESSES_WAITING = 8;

const turns = new InTurn();
let waiting = 0;

/** While an edit or an undo is on its way, only the engine knows what there will be to undo or redo. */
export function canUndoOrRedo(way: Way): boolean {
  const { state, waiting: edits } = useDocument.getState();
  return state?.[way] !== undefined || waiting > 0 || (way === 'undo' && edits > 0);
}

/** Where the last of some edits happened, so that an undo can be seen. */
function placeOf(edits: readonly PlacedEdit[]): Selection | undefined {
  const edit = edits.at(-1);
  if (!edit || edit.op === 'set-project') return undefined;
  if (edit.op === 'set-translator')
    return { scope: 'translators', preset: edit.preset, picked: [edit.translator] };
  if ('preset' in edit && 'at' in edit) {
    const at = edit.op === 'remove-translators' ? Math.max(0, edit.at - 1) : edit.at;
    return { scope: 'translators', preset: edit.preset, picked: [at] };
  }
  const preset = edit.op === 'set-preset' ? edit.preset : edit.op === 'move-preset' ? edit.to : edit.at;
  return { scope: 'presets', preset, picked: [preset] };
}

async function take(way: Way): Promise<void> {
  const { foreign: before } = useDocument.getState();
  let movedOn = false;
  const stop = useSelection.subscribe(() => (movedOn ||= useDocument.getState().foreign === before));
  // The place is selected as the change appears, since the next key can come before the request's answer does.
  const stopFollowing = useDocument.subscribe(({ foreign = [] }, { foreign: earlier = [] }) => {
    const place = foreign !== earlier && !movedOn && placeOf(foreign);
    if (place) select(place);
  });
  try {
    await editsConfirmed();
    await revisionShown((await request(`POST ${way}`, {})).revision);
  } finally {
    stop();
    stopFollowing();
  }
}

/** Undoes or redoes in the order asked, and shows where, unless the user has selected something else meanwhile. */
export async function undoOrRedo(way: Way): Promise<void> {
  if (waiting >= MAX_PRESSES_WAITING) return;
  waiting++;
  await turns.run(() => take(way)).finally(() => waiting--);
}
