import { readProjectFile, readTextFile } from '@rigwire/home';
import { ALL_PORTS, ScriptError } from '@rigwire/kinds';
import { FileError, MAX_FILE_BYTES, decodeText, type Project } from '@rigwire/project';
import { projectResources, translatorErrors } from '@rigwire/runtime';
import { parseScript, type Script } from '@rigwire/script';
import { CommandError, counted, oneLine, shellWord, tell } from '../terminal';
import type { Invocation } from '../invocation';

export const STANDARD_INPUT = 'standard input';
const MAX_PORTS_NAMED = 10;
const PORT_KINDS = { midi: 'MIDI input', serial: 'serial port', osc: 'OSC port', dmx: 'DMX port' };

/** Reads a project to be run, and says so if parts of it cannot work. */
export async function loadProject(path: string, { suggest }: Invocation): Promise<Project> {
  const { project, problems } = await readProjectFile(path).catch(asCommandError);
  const invalid = project.presets.flatMap(({ translators }, preset) =>
    translators.flatMap((translator, number) =>
      translatorErrors(translator).length > 0 ? `${preset}.${number}` : [],
    ),
  );
  const damaged = problems.filter(({ severity }) => severity === 'error').map(({ where }) => where);
  const places = new Set([...damaged, ...invalid]).size;
  if (places > 0) {
    const advice = `For details: ${suggest(`check ${shellWord(path)}`)}`;
    tell(`${oneLine(path)} has errors in ${counted(places, 'place')}, which will do nothing. ${advice}`);
  }
  return project;
}

export async function loadScript(path: string | undefined, project: Project): Promise<Script> {
  const name = path ?? STANDARD_INPUT;
  try {
    const text = path === undefined ? decodeText(await readStandardInput()) : await readTextFile(path);
    const script = parseScript(text);
    warnOfUnknownPorts(project, script, name);
    return script;
  } catch (error) {
    return asCommandError(error, name);
  }
}

function firstMessage(step: Script['steps'][number]) {
  if (step.kind === 'time-code') return { ...step, type: 'midi' as const };
  const event = step.kind === 'events' ? step.events[0] : undefined;
  return event && 'bytes' in event ? event : undefined;
}

/** A mistyped port would otherwise give a silent run. */
function warnOfUnknownPorts(project: Project, script: Script, name: string): void {
  const needs = projectResources(project);
  const warned = new Set<string>();
  for (const step of script.steps) {
    const event = firstMessage(step);
    // A webhook's port is named by no translator, and the runtime reports a named control that does not exist.
    if (!event || event.type === 'http' || event.type === 'control') continue;
    const ports = event.type === 'midi' ? needs.inputs : needs[event.type];
    if ([ALL_PORTS, event.port, ...(event.also ?? [])].some((port) => ports.includes(port))) continue;
    if (warned.has(event.port) || warned.size >= MAX_PORTS_NAMED) continue;
    warned.add(event.port);
    const names = ports.slice(0, MAX_PORTS_NAMED).map((port) => `"${port}"`);
    const kind = PORT_KINDS[event.type];
    const others = names.length > 0 ? ` It has ${names.join(', ')}.` : '';
    tell(oneLine(`${name}, line ${step.line}: the project has no ${kind} called "${event.port}".${others}`));
  }
}

/** Rethrows a fault in the user's files as a plain message. `script` names the one being read or run. */
export function asCommandError(error: unknown, script?: string): never {
  if (error instanceof ScriptError) {
    throw new CommandError(oneLine(`${script}, line ${error.line}, column ${error.column}: ${error.reason}`));
  }
  throw error instanceof FileError ? new CommandError(error.message) : error;
}

async function readStandardInput(): Promise<Uint8Array> {
  if (process.stdin.isTTY) {
    tell(`Type a script, then press ${process.platform === 'win32' ? 'Ctrl+Z and Enter' : 'Ctrl+D'}.`);
  }
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of process.stdin as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > MAX_FILE_BYTES) throw new CommandError(`A script can be at most ${MAX_FILE_BYTES >> 20} MB.`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
