import { basename } from 'node:path';
import { healthOf } from '@rigwire/api';
import type { RigStatus } from '@rigwire/bus/contract';
import type { Badge } from '../desktop/icon';
import { oneLine } from '../terminal';

const MAX_LABEL_LENGTH = 60;
const MAX_RECENT = 10;

export type Choice =
  { do: 'studio' | 'show' | 'stop' | 'resume' | 'panic' | 'quit' } | { do: 'open'; path: string };

/** One with no label is a dividing line. One with neither a choice nor items is greyed. */
export interface MenuItem {
  label?: string;
  choice?: Choice | undefined;
  items?: MenuItem[];
}

export interface TrayView {
  /** Absent while all is well. */
  badge: Badge | undefined;
  tip: string;
  items: MenuItem[];
}

/** One system's icon. It appears at the first `show`, or when a tray does. */
export interface Tray {
  show(view: TrayView): void;
  close(): void;
}

export type OpenTray = (choose: (choice: Choice) => void) => Tray;

/** Users' text, as one short line. */
function short(text: string): string {
  const characters = [...oneLine(text)];
  const cut = characters.length > MAX_LABEL_LENGTH;
  return characters.slice(0, MAX_LABEL_LENGTH).join('') + (cut ? '…' : '');
}

function verdictOf(status: RigStatus | undefined): [Badge | undefined, string] {
  if (!status) return ['bad', 'The engine does not answer'];
  const troubles = healthOf(status).filter(({ level }) => level !== 'good');
  const [worst] = troubles;
  const more = troubles.length > 1 ? `, and ${troubles.length - 1} more` : '';
  const trouble = worst && `${short(worst.name)}: ${worst.state}${more}`;
  if (trouble && worst.level === 'bad') return ['bad', trouble];
  if (status.processing === 'off') return ['warning', 'Stopped'];
  if (status.processing === 'panicked') return ['warning', 'After a panic'];
  return trouble ? ['warning', trouble] : [undefined, 'All is well'];
}

/** `status` is undefined while the engine does not answer. A machine that only lends its devices has no studio. */
export function viewOf(status: RigStatus | undefined, recent: readonly string[]): TrayView {
  const [badge, verdict] = verdictOf(status);
  const item = (label: string, choice: Choice, usable = true): MenuItem => ({
    label,
    choice: usable && status?.studio ? choice : undefined,
  });
  const paths = status?.studio ? recent.slice(0, MAX_RECENT) : [];
  const projects = paths.map((path) => item(short(basename(path)), { do: 'open', path }));
  return {
    badge,
    tip: `Rigwire: ${verdict}`,
    items: [
      ...(status?.project.name ? [{ label: short(status.project.name) }] : []),
      { label: verdict },
      {},
      item('Open studio', { do: 'studio' }),
      item('Show view', { do: 'show' }),
      { label: 'Recent projects', ...(projects.length > 0 && { items: projects }) },
      {},
      item('Stop', { do: 'stop' }, status?.processing !== 'off'),
      item('Resume', { do: 'resume' }, status?.processing !== 'on'),
      item('Panic', { do: 'panic' }),
      {},
      { label: 'Quit Rigwire', choice: { do: 'quit' } },
    ],
  };
}
