import type { Problem } from '@rigwire/kinds';
import { decodeFile, readNativeProject, type Project } from '@rigwire/project';
import { readBmtp } from './read-project';

export type ProjectFormat = 'native' | 'bmtp';

export interface ProjectFile {
  project: Project;
  /** What was damaged, not understood or guessed. The project holds the rest. */
  problems: Problem[];
  format: ProjectFormat;
}

/** The content decides where it can, so a renamed file or a `.bak` copy still opens. */
function formatOf(text: string, fileName: string): ProjectFormat {
  if (/^\s*\{/.test(text)) return 'native';
  return /\.json$/i.test(fileName) && !/^\[(?:Project|Preset\.0)\]/m.test(text) ? 'native' : 'bmtp';
}

/** Reads a project in either format, however its text was saved. Throws a FileError when nothing can be loaded. */
export function readProjectBytes(bytes: Uint8Array, fileName: string): ProjectFile {
  const { text, problems } = decodeFile(bytes);
  const format = formatOf(text, fileName);
  if (format === 'native') return { project: readNativeProject(text), problems, format };
  const read = readBmtp(text);
  return { project: read.project, problems: [...problems, ...read.problems], format };
}
