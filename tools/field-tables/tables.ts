import { ACTION_KINDS, TRIGGER_KINDS, innerSchemas, roleOf, type FieldRole } from '@rigwire/kinds';
import ts from 'typescript';
import { z } from 'zod';

const ROLE_WORDS: Record<FieldRole, string> = {
  expression: 'Expression',
  read: 'Variable',
  store: 'Variable',
  update: 'Variable',
  template: 'Template',
  bytes: 'Bytes',
  numbers: 'Numbers',
  ports: 'Ports',
  port: 'Port',
  'control-port': 'Port',
  'any-port': 'Port',
  input: 'Input',
  output: 'Output',
  host: 'Machine',
  preset: 'Preset',
  timer: 'Name',
  perform: 'Name',
};
/** Fields that mean the same in every kind that has them. The page explains them once. */
const SHARED: Record<string, string> = {
  ports: 'Its [MIDI ports](translators.md#ports)',
  host: "A [machine](venue.md). Without it, a trigger hears them all, and an action runs on the engine's",
  toggle: 'A variable that each press [flips](translators.md#toggles-and-lamps)',
  pressOnly: "`true` ignores a button's 0",
  tempo: '`{ store, divisor }`, for [tap tempo](translators.md#incoming-tempo-and-tap-tempo)',
  gesture: 'A [short, long or double press](translators.md#short-long-and-double-presses)',
  holdMs: 'For `long` and `repeat`',
  doubleMs: 'For `double`',
  repeatMs: 'For `repeat`',
  release: '`with-key` or `stays`: [when a press ends](translators.md#when-a-press-ends)',
  sendAs: '`cue`, `level` or `lamp`: [its sort](translators.md#presses-levels-and-cues)',
  description: 'A note to yourself',
};
/** A longer list of choices belongs on the kind's own page. */
const MAX_LISTED_CHOICES = 14;
/** A sentence that points a programmer at a function. */
const CODE_POINTER = /(; otherwise see| ?See) `\w+`/;
const INT32_MAX = 2 ** 31 - 1;

const code = (text: unknown) => `\`${String(text)}\``;

function takes(schema: z.core.$ZodType, blank: object): string {
  if (schema instanceof z.ZodEnum || schema instanceof z.ZodLiteral) {
    const choices = [...(schema._zod.values ?? [])];
    return (
      choices.slice(0, MAX_LISTED_CHOICES).map(code).join(', ') +
      (choices.length > MAX_LISTED_CHOICES ? ', …' : '')
    );
  }
  if (schema instanceof z.ZodOptional) return takes(schema.unwrap(), blank);
  const role = roleOf(schema, blank);
  const inner = innerSchemas(schema).map((one) => takes(one, blank));
  if (schema instanceof z.ZodArray && role !== 'ports') return `List: ${inner.join()}`;
  if (schema instanceof z.ZodRecord) return `Names, each with: ${inner.at(-1)}`;
  if (role) return ROLE_WORDS[role];
  if (schema instanceof z.ZodObject) return code(`{${Object.keys(schema.shape).join(', ')}}`);
  if (schema instanceof z.ZodNumber)
    return (schema.maxValue ?? Infinity) < INT32_MAX ? `${schema.minValue} to ${schema.maxValue}` : 'Number';
  if (schema instanceof z.ZodBoolean) return 'Switch';
  return [...new Set(inner)].join(' or ') || 'Text';
}

/** The comment on each field of a union's members, by `kind.field`. Comments are not there at run time. */
function commentsOf(program: ts.Program, union: 'Trigger' | 'Action'): Map<string, string> {
  const checker = program.getTypeChecker();
  const table = program.getSourceFiles().find(({ fileName }) => fileName.endsWith('libs/kinds/src/table.ts'));
  const alias = table?.statements.filter(ts.isTypeAliasDeclaration).find(({ name }) => name.text === union);
  const type = alias && checker.getTypeAtLocation(alias);
  const comments = new Map<string, string>();
  for (const member of type?.isUnion() ? type.types : []) {
    const kind = member
      .getProperties()
      .filter(({ name }) => name === 'kind')
      .map((field) => checker.typeToString(checker.getTypeOfSymbol(field)).slice(1, -1));
    for (const field of member.getProperties())
      comments.set(
        `${kind.join()}.${field.name}`,
        ts
          .displayPartsToString(field.getDocumentationComment(checker))
          .replace(/\s+/g, ' ')
          .replace(CODE_POINTER, '')
          .replace(/\.+$/, '')
          .replaceAll('|', '\\|'),
      );
  }
  return comments;
}

function table(rows: [string, string][]): string {
  return ['| Field | Takes |', '| --- | --- |', ...rows.map((row) => `| ${row.join(' | ')} |`)].join('\n');
}

function tables(
  side: 'trigger' | 'action',
  kinds: Record<string, { schema: z.ZodObject; label: string; blank?: object }>,
  comments: Map<string, string>,
): string[] {
  return Object.entries(kinds).flatMap(([kind, { schema, label, blank }]) => {
    const fields = Object.entries<z.ZodType>(schema.shape).filter(([name]) => name !== 'kind');
    if (!blank || kind === 'none') return [];
    const namesByText = new Map<string, string[]>();
    for (const [name, field] of fields.filter(([name]) => !(name in SHARED))) {
      const text = [takes(field, blank), comments.get(`${kind}.${name}`)].filter(Boolean).join('. ');
      const shown = field instanceof z.ZodOptional ? code(name) : `**${code(name)}**`;
      namesByText.set(text, [...(namesByText.get(text) ?? []), shown]);
    }
    const shared = fields.map(([name]) => name).filter((name) => name in SHARED);
    return [
      `### ${label}: ${code(kind)} ${side}`,
      namesByText.size > 0 ? table([...namesByText].map(([text, names]) => [names.join(', '), text])) : [],
      shared.length > 0 ? `Also ${shared.map(code).join(', ')}.` : [],
    ].flat();
  });
}

/** A page with a table for each kind, made from its fields and their comments. */
export function fieldTables(): string {
  const { config } = ts.readConfigFile('tsconfig.json', (path) => ts.sys.readFile(path)) as {
    config: unknown;
  };
  const program = ts.createProgram(
    ['libs/kinds/src/table.ts'],
    ts.parseJsonConfigFileContent(config, ts.sys, process.cwd()).options,
  );
  return `${[
    '# Fields',
    '<!-- Generated: node tools/field-tables.js -->',
    'Each `kind` of [trigger and action](translators.md) in a project file. Fields in bold must be given. An expression ' +
      'is a number or a [sum](rules.md#expressions), a template is text with [`%…%` formats](rules.md#variables-in-text), ' +
      'and a switch is `true` or `false`. Many kinds share these:',
    table(Object.entries(SHARED).map(([name, text]) => [code(name), text])),
    '## Triggers',
    ...tables('trigger', TRIGGER_KINDS, commentsOf(program, 'Trigger')),
    '## Actions',
    ...tables('action', ACTION_KINDS, commentsOf(program, 'Action')),
  ].join('\n\n')}\n`;
}
