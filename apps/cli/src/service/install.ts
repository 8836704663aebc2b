import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { promisify } from 'node:util';
import { errorMessage, writePrivateFile } from '@rigwire/home';
import { CommandError, tell } from '../terminal';
import { findProgram } from '../programs';
import type { ServiceDefinition, SystemCall } from './definition';

const STEP_LIMIT_MS = 60_000;
const BYTE_ORDER_MARK = '\uFEFF';

export type Runner = (command: SystemCall['command']) => Promise<unknown>;

const runProgram: Runner = async ([name, ...args]) => {
  const program = findProgram(name);
  if (!program) throw new Error(`This machine has no ${name}.`);
  return promisify(execFile)(program, args, { timeout: STEP_LIMIT_MS, windowsHide: true });
};

async function runSteps(steps: readonly SystemCall[], run: Runner): Promise<void> {
  for (const { command, otherwise } of steps) {
    await run(command).catch((error: unknown) => {
      if (otherwise === undefined) throw new CommandError(errorMessage(error).trim());
      if (otherwise) tell(otherwise);
    });
  }
}

/** A first installation that the system refuses leaves no file behind. */
export async function installService(
  service: ServiceDefinition,
  start: boolean,
  run = runProgram,
): Promise<void> {
  const { path, text, encoding } = service;
  const isNew = !existsSync(path);
  await writePrivateFile(path, Buffer.from((encoding === 'utf16le' ? BYTE_ORDER_MARK : '') + text, encoding));
  await runSteps(service.enable, run).catch(async (error: unknown) => {
    if (isNew) await rm(path);
    throw error;
  });
  if (start) await runSteps(service.start, run);
}

/** False if there was none. */
export async function removeService(
  { path, disable }: ServiceDefinition,
  run = runProgram,
): Promise<boolean> {
  if (!existsSync(path)) return false;
  await runSteps(disable, run);
  await rm(path);
  return true;
}
