import { create } from 'zustand';
import { useDocument } from '../state/document';
import { useRig } from '../state/rig';
import { isDialogOpen } from '../ui/dialog';
import { finishTyping } from '../ui/typing';
import { takeToken } from './api';
import { onLink, onMessage } from './socket';

/** With a standby ready, a link that stays down this long is taken for a dead engine. */
const PATIENCE_MS = 2000;

/** `movedTo` is set while the show seems to be elsewhere and this tab has not followed it. */
export const useTakeover = create<{ movedTo?: string }>(() => ({}));

/** Every engine of a rig takes the same token. */
export function goToStudio(studio: string): void {
  location.replace(`${new URL(studio).origin}/#token=${takeToken()}`);
}

/** Another address cannot read what this one has stored, so a tab that holds typing or unsent edits stays, and says so. */
function follow(studio: string): void {
  if (!/^https?:\/\//.test(studio) || new URL(studio).origin === location.origin) return;
  const typing = !finishTyping() || isDialogOpen();
  const { waiting, conflicts } = useDocument.getState();
  if (typing || waiting || conflicts.length || !navigator.onLine) useTakeover.setState({ movedTo: studio });
  else goToStudio(studio);
}

export function followTakeover(): void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  onMessage((message) => message.type === 'moved' && follow(message.studio));
  onLink('lost', () => {
    clearTimeout(timer);
    const studio = useRig.getState().engines.find(({ role, ready }) => role === 'standby' && ready)?.studio;
    if (studio) timer = setTimeout(() => follow(studio), PATIENCE_MS);
  });
  onLink('online', () => {
    clearTimeout(timer);
    useTakeover.setState({ movedTo: undefined });
  });
}
