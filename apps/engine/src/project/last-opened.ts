import { join } from 'node:path';
import { readStored, writeStored } from '@rigwire/home';
import { z } from 'zod';

const MAX_RECENT = 12;

const schema = z.object({
  version: z.literal(1),
  run: z.string(),
  path: z.string().optional(),
  /** Files whose presets were added at the start, and have not been saved into the project. */
  added: z.array(z.string()),
  /** The last project, while it cannot be opened and nothing has been opened in its place. */
  awaited: z.string().optional(),
  recent: z.array(z.string()),
});
type Stored = z.infer<typeof schema>;

/** Which project is open, for a restarted engine and for the next start, and those opened before it. */
export class LastOpened {
  value: Stored = { version: 1, run: '', added: [], recent: [] };
  private readonly file: string;

  constructor(stateFolder: string) {
    this.file = join(stateFolder, 'last-opened.json');
  }

  async read(): Promise<void> {
    this.value = (await readStored(this.file, schema).catch(() => undefined)) ?? this.value;
  }

  write({ run, path, added, awaited }: Omit<Stored, 'version' | 'recent'>): Promise<void> {
    const recent = [...new Set([...(path === undefined ? [] : [path]), ...this.value.recent])].slice(
      0,
      MAX_RECENT,
    );
    this.value = { version: 1, run, path, added, awaited, recent };
    return writeStored(this.file, this.value);
  }
}
