import type { Placements } from '@rigwire/api';
import { findTranslator, type Project } from '@rigwire/project';
import { useEffect } from 'react';
import { create } from 'zustand';
import { useShallow } from 'zustand/react/shallow';
import { onLink, onMessage, send, useLink } from '../link/socket';
import { useDocument } from './document';

export type Placement = Omit<Placements['placements'][number], 'from'>;
type PlacementsByPlace = ReadonlyMap<string, Placement>;

const NONE: PlacementsByPlace = new Map();
const usePlacements = create<{ byPlace: PlacementsByPlace }>(() => ({ byPlace: NONE }));
/** The engine's last word, which may be about a project that is ahead of the one shown, or behind it. */
let latest: Placements | undefined;

export function usePlacementAt(where: string): Placement | undefined {
  return usePlacements(useShallow(({ byPlace }) => byPlace.get(where)));
}

/** Has the engine send placements while the calling component is mounted and the tab can be seen. For one caller. */
export function usePlacementUpdates(): void {
  const online = useLink(({ link }) => link === 'online');
  useEffect(() => {
    if (!online) return;
    const ask = () => send({ type: 'placements', on: !document.hidden });
    ask();
    document.addEventListener('visibilitychange', ask);
    return () => {
      document.removeEventListener('visibilitychange', ask);
      send({ type: 'placements', on: false });
    };
  }, [online]);
}

/** Places mean the same rows only at the same revision, with no edit of this tab's on top. */
function showLatestIfCurrent(): boolean {
  const { state, waiting } = useDocument.getState();
  if (!latest || waiting > 0 || latest.revision !== state?.revision) return false;
  usePlacements.setState({ byPlace: new Map(latest.placements.map(({ from, ...rest }) => [from, rest])) });
  return true;
}

/** What to show between an edit and the engine's next answer, so that marks do not blink at each key. */
function carryPlacements(known: PlacementsByPlace, before: Project, after: Project): PlacementsByPlace {
  const carried = new Map<string, Placement>();
  for (const [place, placement] of known) {
    const [preset = -1, index = -1] = place.split('.').map(Number);
    const id = before.presets[preset]?.translators[index]?.id ?? '';
    const now =
      after.presets[preset]?.translators[index]?.id === id ? { preset, index } : findTranslator(after, id);
    if (now) carried.set(`${now.preset}.${now.index}`, placement);
  }
  return carried;
}

export function followPlacements(): void {
  onMessage((message) => {
    if (message.type !== 'placements') return;
    latest = message;
    showLatestIfCurrent();
  });
  onLink('lost', () => {
    latest = undefined;
    usePlacements.setState({ byPlace: NONE });
  });
  useDocument.subscribe(({ project, state }, before) => {
    if (showLatestIfCurrent() || project === before.project) return;
    const edited = state?.opening === before.state?.opening;
    usePlacements.setState(({ byPlace }) => ({
      byPlace: edited ? carryPlacements(byPlace, before.project, project) : NONE,
    }));
  });
}
