// Answers one request of `callModuleStore`: JSON in, JSON out, and the cause of a failure on standard error.
import { json } from 'node:stream/consumers';
import { errorMessage, onFile, type StoreRequest } from '@rigwire/home';
import { foundInCompanion, install, modulesIn, uninstall } from './store/install';
import { readInstalled } from './store/installed';

async function answer(home: string, request: StoreRequest): Promise<object> {
  if (request.do === 'inspect') return { offered: await onFile(request.path, () => modulesIn(request.path)) };
  if (request.do === 'add') await onFile(request.path, () => install(home, request.path, request.ids));
  if (request.do === 'remove') await uninstall(home, request.id);
  return { installed: await readInstalled(home), found: await foundInCompanion() };
}

try {
  const request = (await json(process.stdin)) as StoreRequest;
  process.stdout.write(JSON.stringify(await answer(process.argv[2] ?? '', request)));
} catch (error) {
  process.stderr.write(errorMessage(error));
  process.exitCode = 1;
}
