import { once } from 'node:events';
import type { Project } from '@rigwire/project';
import { outputFields, shownTime, simulate, type SimulationEntry } from '@rigwire/script';
import { UsageError, oneLine } from '../terminal';
import type { Invocation } from '../invocation';
import { STANDARD_INPUT, asCommandError, loadProject, loadScript } from './inputs';
import { plainLines } from './plain';

export interface SimulateOptions {
  trace?: boolean;
  explain?: boolean;
  only?: string;
}

const WRITE_CHARACTERS = 64 * 1024;

export async function runSimulate(
  projectPath: string,
  scriptArgument: string | undefined,
  { trace, explain, only }: SimulateOptions,
  invocation: Invocation,
): Promise<void> {
  const project = await loadProject(projectPath, invocation);
  if (only !== undefined) requirePlace(project, only);
  const scriptPath = scriptArgument === '-' ? undefined : scriptArgument;
  const script = await loadScript(scriptPath, project);
  let text = '';
  try {
    for (const whole of simulate(project, script, { trace, explain: explain || only !== undefined })) {
      const entry = only === undefined ? whole : narrowed(whole, only);
      if (!entry) continue;
      const lines = invocation.json ? jsonLines(entry) : plainLines(entry, project, only !== undefined);
      for (const line of lines) text += `${oneLine(line)}\n`;
      if (text.length < WRITE_CHARACTERS) continue;
      if (!process.stdout.write(text)) await once(process.stdout, 'drain');
      text = '';
    }
  } catch (error) {
    asCommandError(error, scriptPath ?? STANDARD_INPUT);
  } finally {
    process.stdout.write(text);
  }
}

function requirePlace(project: Project, place: string): void {
  const [, presetNumber, number] = /^(0|[1-9]\d*)(?:\.(0|[1-9]\d*))?$/.exec(place) ?? [];
  const preset = project.presets[Number(presetNumber)];
  if (number === undefined ? preset : preset?.translators[Number(number)]) return;
  throw new UsageError(
    `The project has no "${oneLine(place)}". --only takes a translator such as 0.2, or a preset.`,
  );
}

function narrowed(entry: SimulationEntry, only: string): SimulationEntry | undefined {
  if (entry.kind !== 'explained') return entry;
  const verdicts = entry.explanation.verdicts.filter(
    ({ from }) => from === only || from.startsWith(`${only}.`),
  );
  return verdicts.length > 0 ? { ...entry, explanation: { ...entry.explanation, verdicts } } : undefined;
}

function jsonLines(entry: SimulationEntry): string[] {
  return jsonFields(entry).map((fields) => JSON.stringify({ t: shownTime(entry.time), ...fields }));
}

function jsonFields(entry: SimulationEntry): object[] {
  switch (entry.kind) {
    case 'event':
      return [];
    case 'output':
      return outputFields(entry.output);
    case 'fired':
      return [{ type: 'fired', from: entry.from }];
    case 'explained':
      return [{ type: 'explain', ...entry.explanation }];
    case 'state':
      return [{ type: 'state', variables: entry.state.variables, presets: entry.state.presets }];
  }
}
