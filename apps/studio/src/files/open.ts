import { command, request } from '../link/api';
import { editsConfirmed, useDocument } from '../state/document';
import { selectFirst, showView } from '../state/selection';
import { confirm } from '../ui/dialog';
import { toast } from '../ui/toast';
import { mayRun } from './automatic';
import { askForExample, askWhatToOpen } from './browser';
import { baseName } from './export';
import { pickAndImport } from './import';
import { showReport } from './report';
import { leavingProject } from './save';

export async function newProject(): Promise<void> {
  if (await leavingProject((discard) => request('POST new', { discard }))) showView('edit');
}

export async function openPath(path: string): Promise<void> {
  if (!(await mayRun(baseName(path), { path }))) return;
  const report = await leavingProject((discard) => request('POST open', { path, discard }));
  if (!report) return;
  showView('edit');
  selectFirst();
  if (report.problems.length || /\.bmtp$/i.test(path)) await showReport(`Opened ${baseName(path)}`, report);
}

export async function openProject(): Promise<void> {
  const choice = await askWhatToOpen();
  if (choice === 'examples') await openExamples();
  else if (choice) await (choice === 'upload' ? pickAndImport('open') : openPath(choice.path));
}

export async function openExamples(): Promise<void> {
  const path = await askForExample();
  if (path) await openPath(path);
}

export async function revertProject(): Promise<void> {
  const path = useDocument.getState().state?.path;
  const text = 'The project restarts from its file. Your unsaved edits are kept under Earlier versions.';
  if (!path || !(await confirm('Go back to the saved file?', text, 'Revert'))) return;
  await editsConfirmed();
  await request('POST open', { path, discard: true });
}

export async function restartProject(): Promise<void> {
  const text =
    'Notes end, timers stop, and variables and presets go back to how the project starts. Your edits stay.';
  if (!(await confirm('Restart the project?', text, 'Restart'))) return;
  await command('restart', {});
  toast('Project restarted');
}
