import type { Edit } from '@rigwire/api';
import {
  presetSchema,
  translatorSchema,
  upgradeTranslator,
  variableDeclarationSchema,
  type Translator,
} from '@rigwire/project';
import { z } from 'zod';
import { currentProject } from '../state/document';
import { toast } from '../ui/toast';
import { insertCopies, remove, selectedItems } from './operations';

const HEADER = { format: 'rigwire-clipboard', version: 2 } as const;

const clipboardSchema = z.object({
  format: z.literal(HEADER.format),
  version: z.literal([1, HEADER.version]),
  presets: z.array(presetSchema).min(1).optional(),
  translators: z.array(translatorSchema).min(1).optional(),
  /** The declarations of the arrays and persistent variables that they mention. */
  variables: z.array(variableDeclarationSchema).default([]),
});

/** For the menu's Paste where the browser will not let a page read the clipboard. */
let lastCopied = '';

/** Absent on plain HTTP away from localhost. */
const systemClipboard = (): Clipboard | undefined => navigator.clipboard;

/** Copies the selection as JSON text, which any other project or browser can paste. */
export async function copy(verb: 'Copy' | 'Cut', event?: ClipboardEvent): Promise<void> {
  const items = selectedItems();
  const words = new Set(
    JSON.stringify(items)
      .toLowerCase()
      .match(/[\p{L}\p{N}_]+/gu),
  );
  const variables = currentProject().variables.filter(({ name }) => words.has(name.toLowerCase()));
  lastCopied = JSON.stringify({ ...HEADER, ...items, variables }, null, 2);
  if (verb === 'Cut') remove(verb);
  if (event) event.clipboardData?.setData('text/plain', lastCopied);
  else
    await systemClipboard()
      ?.writeText(lastCopied)
      .catch(() => undefined);
}

function read(text: string): z.infer<typeof clipboardSchema> | undefined {
  try {
    const copied = clipboardSchema.parse(JSON.parse(text));
    if (copied.version === HEADER.version) return copied;
    const upgraded = (translators: Translator[]) => translators.map((one) => upgradeTranslator(one));
    return {
      ...copied,
      presets: copied.presets?.map((preset) => ({ ...preset, translators: upgraded(preset.translators) })),
      translators: copied.translators && upgraded(copied.translators),
    };
  } catch {
    return undefined;
  }
}

export async function paste(event?: ClipboardEvent): Promise<void> {
  const text =
    event?.clipboardData?.getData('text/plain') ??
    (await systemClipboard()
      ?.readText()
      .catch(() => undefined));
  const copied = read(text || lastCopied);
  if (!copied?.presets && !copied?.translators)
    return toast('The clipboard holds no presets or translators.', 'warning');
  const { presets, ...details } = currentProject();
  const declared = new Set(details.variables.map(({ name }) => name.toLowerCase()));
  const missing = copied.variables.filter(({ name }) => !declared.has(name.toLowerCase()));
  const declare: Edit = {
    op: 'set-project',
    value: { ...details, variables: [...details.variables, ...missing] },
  };
  insertCopies('Paste', copied, missing.length ? [declare] : []);
}
