import type { HostAction } from './contract';

/** A key or a mouse button going down or up. */
export interface DesktopMove {
  control: string;
  down: boolean;
  release: HostAction;
}

type KeyAction = Extract<HostAction, { type: 'key' }>;

/** A translator sends the same list of steps each time. */
const known = new WeakMap<KeyAction['steps'], { action: KeyAction; moves: readonly DesktopMove[] }>();

/** The keys or the mouse button that an action moves, in order, each with the action that would release it. */
export function desktopMoves(action: HostAction): readonly DesktopMove[] {
  if (action.type !== 'key') return findMoves(action);
  const { steps, host, window, portable } = action;
  const last = known.get(steps);
  if (last && last.action.host === host && last.action.window === window && last.action.portable === portable)
    return last.moves;
  const moves = findMoves(action);
  known.set(steps, { action, moves });
  return moves;
}

function findMoves(action: HostAction): DesktopMove[] {
  if (action.type !== 'key' && action.type !== 'mouse') return [];
  const { host, window } = action;
  const target = { ...(window !== undefined && { window }), ...(host !== undefined && { host }) };
  const controlOf = (name: string) => JSON.stringify([host, window, name]);
  if (action.type === 'key') {
    const options = { ...(action.portable && { portable: true }), ...target };
    return action.steps.flatMap((step) => {
      if ('text' in step) return [];
      const steps = [{ key: step.key, down: false }];
      const release: HostAction = { type: 'key', mode: 'up', steps, ...options };
      return { control: controlOf(step.key), down: step.down, release };
    });
  }
  if (!['down', 'up', 'click', 'double-click'].includes(action.do)) return [];
  const button = action.button ?? 'left';
  const release = { type: 'mouse', do: 'up', button, ...target } as const;
  return [{ control: controlOf(`mouse ${button}`), down: action.do === 'down', release }];
}
