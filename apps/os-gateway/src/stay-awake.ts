import { spawn } from 'node:child_process';
import { createRequire } from 'node:module';
import type * as Koffi from 'koffi';

const EXECUTION_STATE = { continuous: 0x8000_0000, systemAndDisplay: 3 };
const MAX_COMPLAINT_LENGTH = 500;

/** Each holds sleep off while `cat` runs, and `cat` ends with this process, however that ends. */
const INHIBITORS = {
  darwin: ['/usr/bin/caffeinate', '-dis', '/bin/cat'],
  linux: ['systemd-inhibit', '--what=sleep:idle', '--who=Rigwire', '--why=The show is locked', 'cat'],
} as const;

function onWindows(): () => void {
  const koffi = createRequire(import.meta.url)('koffi') as typeof Koffi;
  const set = koffi.load('kernel32.dll').func('uint32_t __stdcall SetThreadExecutionState(uint32_t)');
  if (!set(EXECUTION_STATE.continuous + EXECUTION_STATE.systemAndDisplay))
    throw new Error('Windows refused.');
  return () => void set(EXECUTION_STATE.continuous);
}

/** Keeps the computer and its display awake, until the function that it returns is called. */
export function stayAwake(
  { platform, env }: { platform: string; env: NodeJS.ProcessEnv },
  onFailure: (reason: string) => void,
): () => void {
  try {
    if (platform === 'win32') return onWindows();
    const [program, ...args] = INHIBITORS[platform === 'darwin' ? 'darwin' : 'linux'];
    const child = spawn(program, args, { env, stdio: ['pipe', 'ignore', 'pipe'] });
    let complaint = '';
    child.stderr.on('data', (bytes: Buffer) => {
      complaint = (complaint + bytes.toString()).slice(0, MAX_COMPLAINT_LENGTH);
    });
    child.on('error', () => (complaint = `${program} could not be started.`));
    child.on('close', (code) => code && onFailure(complaint.trim()));
    return () => void child.stdin.destroy();
  } catch (error) {
    onFailure(error instanceof Error ? error.message : String(error));
    return () => undefined;
  }
}
