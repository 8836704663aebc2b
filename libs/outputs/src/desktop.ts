import type { HostAction } from './contract';

/** A key or a mouse button going down or up. */
export interface DesktopMove {
  control: string;
  down: boolean;
  release: HostAction;
}

/** The keys or the mouse button that an action moves, in order, each with the action that would release it. */
export function desktopMoves(action: HostAction): DesktopMove[] {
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
