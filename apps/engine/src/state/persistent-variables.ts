import { rename } from 'node:fs/promises';
import { errorMessage, readStored, writeStored } from '@rigwire/home';
import type { Remembered } from '@rigwire/kinds';
import { z } from 'zod';
import { variablesFile } from '../project-names';

const values = z.record(z.string(), z.union([z.int32(), z.string()]));
const fileSchema = z.object({
  version: z.literal(1),
  variables: values,
  stores: z.record(z.string(), values),
  kinds: z.record(z.string(), z.unknown()).optional(),
});
const NOTHING = JSON.stringify({ variables: {}, stores: {} });

/** Each project's persistent variables and its place in its set lists, in a file that survives a power cut. */
export class PersistentVariables {
  private written = { file: '', text: NOTHING };

  constructor(
    private readonly folder: string,
    private readonly warn: (message: string) => void,
  ) {}

  async read(project: string | undefined): Promise<Remembered | undefined> {
    const file = variablesFile(this.folder, project);
    const stored = await readStored(file, fileSchema).catch(async (error: unknown) => {
      await rename(file, `${file}.unreadable`).catch(() => undefined);
      this.warn(
        `Persistent variables start at 0, and their file is kept as ${file}.unreadable. ${errorMessage(error)}`,
      );
    });
    const remembered = stored
      ? { variables: stored.variables, stores: stored.stores, kinds: stored.kinds }
      : undefined;
    this.written = { file, text: remembered ? JSON.stringify(remembered) : NOTHING };
    return remembered;
  }

  /** Writes only what has changed. */
  async write(project: string | undefined, remembered: Remembered): Promise<void> {
    const file = variablesFile(this.folder, project);
    const text = JSON.stringify(remembered);
    if (text === (file === this.written.file ? this.written.text : NOTHING)) return;
    const stored = { version: 1, project, ...remembered };
    await writeStored(file, stored);
    this.written = { file, text };
  }
}
