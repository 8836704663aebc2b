import { existsSync } from 'node:fs';
import { corpusPath, findTool, hasCommit } from '@rigwire/testing';

/** The commit of the release that today's code is compared with. */
export const LAST_RELEASE = 'b800802';

/** For `Case.lacks`. A need is `linux`, `root`, `corpus`, `release` or a program's name. */
export function needs(...wanted: string[]): () => string | undefined {
  const lacking = (need: string): string | undefined => {
    if (need === 'linux') return process.platform === 'linux' ? undefined : 'Linux';
    if (need === 'root') return process.getuid?.() === 0 ? undefined : 'root';
    if (need === 'corpus')
      return existsSync(corpusPath('ddj-1000.bmtp'))
        ? undefined
        : 'ddj-1000.bmtp in the folder named by BMTP_CORPUS';
    if (need === 'release') return hasCommit(LAST_RELEASE) ? undefined : `a git clone with ${LAST_RELEASE}`;
    return findTool(need) ? undefined : need;
  };
  return () => wanted.map(lacking).find(Boolean);
}
