// The tray icon's process, which `launch` starts for the home folder in its argument. It is only a client of the rig.
import { endWithParent } from '@rigwire/service/process';
import { TrayControls } from './tray/controls';
import { openLinuxTray } from './tray/linux';
import { openMacTray } from './tray/macos';
import { openWindowsTray } from './tray/windows';

const invocation = {
  home: process.argv[2] ?? '',
  json: false,
  suggest: (words: string) => `rigwire ${words}`,
};
const { platform } = process;
const open = platform === 'win32' ? openWindowsTray : platform === 'darwin' ? openMacTray : openLinuxTray;

endWithParent();
const controls = new TrayControls(invocation, open);

function leave(): void {
  controls.tray.close();
  process.exit();
}
for (const event of ['disconnect', 'SIGTERM', 'SIGINT']) process.on(event, leave);
if (!process.connected) leave();
await controls.follow();
