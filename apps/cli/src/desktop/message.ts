import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { findProgram } from '../programs';

/** MB_ICONWARNING, MB_SETFOREGROUND and MB_TOPMOST. */
const MESSAGE_BOX_STYLE = 0x5_0030;
const ALERT = ['on run argv', 'display alert "Rigwire" message (item 1 of argv)', 'end run'];

/** The programs that can show a text, best first. */
function showers(text: string): [program: string, ...args: string[]][] {
  if (process.platform === 'darwin')
    return [['osascript', ...ALERT.flatMap((line) => ['-e', line]), '--', text]];
  const escaped = text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  return [
    ['zenity', '--warning', '--title=Rigwire', '--no-markup', `--text=${text}`],
    ['kdialog', '--title=Rigwire', `--sorry=<pre>${escaped}</pre>`],
    ['notify-send', '--urgency=critical', '--', 'Rigwire', escaped],
    ['xmessage', '-center', '-title', 'Rigwire', ` ${text}`],
  ];
}

/** Shows a text in a window, for where there is no terminal. Resolves when it is closed, or cannot be shown. */
export async function showMessage(text: string): Promise<void> {
  if (process.platform === 'win32') {
    const user = (await import('koffi')).default.load('user32.dll');
    const box = user.func('int __stdcall MessageBoxW(intptr_t, str16, str16, uint)');
    return new Promise((resolve) => void box.async(0, text, 'Rigwire', MESSAGE_BOX_STYLE, () => resolve()));
  }
  for (const [name, ...args] of showers(text)) {
    const program = findProgram(name);
    if (program) return void (await promisify(execFile)(program, args).catch(() => undefined));
  }
}
