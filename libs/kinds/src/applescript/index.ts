import type { VariableStore } from '@rigwire/rules';
import { z } from 'zod';
import { quoted } from '../common/phrases';
import { hostSchema, readSchema } from '../common/schema';
import { onDesktop, type DesktopAction, type Fill } from '../desktop/output';
import type { ActionKind, ProjectView, RunningState } from '../kind';
import type { ActionOf } from '../table';

const actionFields = z.strictObject({
  kind: z.literal('applescript'),
  script: z.string(),
  parameters: z.array(readSchema).optional(),
  /** Lets other scripts call this one. */
  handler: z.string().optional(),
  description: z.string().optional(),
  host: hostSchema,
});
/** What every AppleScript action can call. */
class Library implements RunningState {
  private project: ProjectView = { presets: [], variables: [] };
  private known: Pick<Extract<DesktopAction, { type: 'applescript' }>, 'shared' | 'handlers'> | undefined;

  edit(project: ProjectView): void {
    this.project = project;
    this.known = undefined;
  }

  scripts(): NonNullable<Library['known']> {
    const actions = () =>
      this.project.presets.flatMap((preset) => preset.translators.flatMap(({ outgoing }) => outgoing));
    return (this.known ??= {
      shared: this.project.appleScript ?? '',
      handlers: actions().flatMap((action) =>
        action.kind === 'applescript' && action.handler
          ? { name: action.handler, parameters: action.parameters ?? [], script: action.script }
          : [],
      ),
    });
  }
}

function compileAppleScript(
  { script, parameters = [] }: ActionOf<'applescript'>,
  store: VariableStore,
): Fill {
  const readers = parameters.map(
    (name) => [name, store.texts.has(name) ? store.textReader({ name }) : store.reader(name)] as const,
  );
  return (locals, context) => ({
    type: 'applescript',
    script,
    ...context.state(Library).scripts(),
    parameters: Object.fromEntries(readers.map(([name, read]) => [name, read(locals)])),
    globals: Object.fromEntries(
      Object.entries(store.entries()).filter(
        (entry): entry is [string, number] => typeof entry[1] === 'number',
      ),
    ),
  });
}

export const action: ActionKind<typeof actionFields> = {
  schema: actionFields,
  label: 'AppleScript',
  group: 'Computer',
  blank: { kind: 'applescript', script: '' },
  words: (action) => `AppleScript ${quoted(action.description || action.script)}`,
  details: (action) => [action.parameters && `parameters: ${action.parameters.join(', ')}`],
  compile: (action, store) => onDesktop(action, compileAppleScript(action, store)),
  desktop: 'program',
  abilities: () => ['applescript'],
  limitOn: (_action, { name, appleScript }) =>
    appleScript ? undefined : `AppleScript runs only on macOS, not on ${name}.`,
};

export const section = {
  /** Handlers that every AppleScript action can call. */
  appleScript: z.string().optional(),
};

export const state = Library;
