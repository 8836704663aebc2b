/** Whether someone is likely to be sitting at this machine's own screen. */
export function hasDisplay(env = process.env, platform = process.platform): boolean {
  if (platform === 'darwin' || platform === 'win32') return !env['SSH_CONNECTION'];
  return Boolean(env['DISPLAY'] || env['WAYLAND_DISPLAY']);
}

const SHOW_NORMAL = 1;
const LAST_ERROR_CODE = 32;

/** `open` would run PowerShell, which flashes a console when its parent has none. */
async function openOnWindows(address: string): Promise<void> {
  const shell = (await import('koffi')).default.load('shell32.dll');
  const execute = shell.func('intptr_t __stdcall ShellExecuteW(intptr_t, str16, str16, str16, str16, int)');
  const result = await new Promise((resolve) => {
    execute.async(0, 'open', address, null, null, SHOW_NORMAL, (_: unknown, code: unknown) => resolve(code));
  });
  if (!(Number(result) > LAST_ERROR_CODE)) throw new Error('Windows could not open a browser.');
}

export async function openBrowser(address: string): Promise<void> {
  if (process.platform === 'win32') return openOnWindows(address);
  const { default: open } = await import('open');
  const opener = await open(address);
  await new Promise((resolve, reject) => opener.once('error', reject).once('exit', resolve));
}
