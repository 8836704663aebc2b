// The desktop process's thread that keeps keys from other programs, on Windows and macOS.
import { parentPort, receiveMessageOnPort } from 'node:worker_threads';
import { KeyFilter, type BlockedKeys } from './desktop/blocked-keys';
import { tapKeys } from './macos/key-tap';
import { hookKeys } from './windows/key-hook';

const filter = new KeyFilter();

/** The thread sits in the system's loop, never in Node's, so it fetches new lists itself. */
const hides: KeyFilter['hides'] = (...event) => {
  for (let next; parentPort && (next = receiveMessageOnPort(parentPort));)
    filter.keys = next.message as BlockedKeys;
  return filter.hides(...event);
};

if (process.platform === 'win32') hookKeys(hides);
else tapKeys(hides);
