import type { VariableStore } from '@rigwire/rules';
import { z } from 'zod';
import { releaseField } from '../common/action';
import { capitalised, joinWords } from '../common/phrases';
import { computedSchema, hostSchema } from '../common/schema';
import { compileNumber } from '../common/values';
import { displaySchema, mouseButtonSchema, mouseDoSchema, onDesktop, type Fill } from '../desktop/output';
import type { ActionKind } from '../kind';
import type { ActionOf } from '../table';

const actionFields = z.strictObject({
  kind: z.literal('mouse'),
  do: mouseDoSchema,
  /** Left when absent. */
  button: mouseButtonSchema.optional(),
  /** A distance for `move`; tenths of a notch for `wheel` (positive `y` is forward); else a place to go first. */
  x: computedSchema.optional(),
  y: computedSchema.optional(),
  display: displaySchema.optional(),
  window: z.string().optional(),
  release: releaseField,
  host: hostSchema,
});
function mouseAction(action: ActionOf<'mouse'>): string {
  const { button = 'left', x, y } = action;
  const pair = `${x ?? 0}, ${y ?? 0}`;
  const at = (x !== undefined || y !== undefined) && `at ${pair}`;
  const name = button.replace(/^button/, 'extra ');
  switch (action.do) {
    case 'move':
      return `Move the pointer by ${pair}`;
    case 'position':
      return `Move the pointer to ${pair}`;
    case 'click':
    case 'double-click':
      return joinWords(capitalised(name), action.do, at);
    case 'down':
    case 'up':
      return joinWords(action.do === 'down' ? 'Hold the' : 'Release the', name, 'button', at);
    case 'wheel':
      return `Turn the wheel by ${x ? pair : (y ?? 0)}`;
    case 'remember':
      return 'Remember where the pointer is';
    case 'return':
      return 'Put the pointer back';
  }
}

function compileMouse(
  { kind, x, y, host, release, ...options }: ActionOf<'mouse'>,
  store: VariableStore,
): Fill {
  const needsBoth = ['move', 'position', 'wheel'].includes(options.do);
  if (x === undefined && y === undefined && !needsBoth) return () => ({ type: 'mouse', ...options });
  const [readX, readY] = [compileNumber(x ?? 0, store), compileNumber(y ?? 0, store)];
  return (locals, context) => ({
    type: 'mouse',
    ...options,
    x: readX(locals, context.host),
    y: readY(locals, context.host),
  });
}

export const action: ActionKind<typeof actionFields> = {
  schema: actionFields,
  label: 'Mouse',
  group: 'Computer',
  blank: { kind: 'mouse', do: 'move' },
  words: mouseAction,
  details: (action) => [action.display !== undefined && `display: ${action.display}`],
  compile: (action, store) => onDesktop(action, compileMouse(action, store)),
  canHold: (action) => action.do === 'down',
  presses(action) {
    const button = [`the ${action.button ?? 'left'} mouse button`];
    return { down: action.do === 'down' ? button : [], up: action.do === 'up' ? button : [] };
  },
  desktop: 'mouse',
  letsGo: (action) => action.do === 'up',
  abilities: ({ window }) => (window ? ['mouse', 'window-mouse'] : ['mouse']),
  limitOn({ window, button }, { name, mouseToWindow, sixthButton }) {
    if (window && !mouseToWindow)
      return `${name} cannot send the mouse to a named window. Bring the program to the front first.`;
    return button === 'button6' && !sixthButton ? `${name} has no sixth mouse button.` : undefined;
  },
  asRelease: (action) => ({ ...action, do: 'up', x: undefined, y: undefined, release: undefined }),
};
