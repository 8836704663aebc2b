import { ACTION_KINDS, TRIGGER_KINDS, innerSchemas, roleOf, type FieldRole } from '@rigwire/kinds';
import ts from 'typescript';
import { z } from 'zod';

const ROLE_WORDS: Record<FieldRole, string> = {
  expression: 'Number or expression',
  read: 'Variable',
  store: 'Variable',
  update: 'Variable',
  template: 'Text with `%…%`',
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
  timer: 'Timer name',
  perform: 'Perform name',
};
/** A longer list of choices belongs on the kind's own page. */
const MAX_LISTED_CHOICES = 12;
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
  if (role) return ROLE_WORDS[role];
  if (schema instanceof z.ZodObject) return code(`{ ${Object.keys(schema.shape).join(', ')} }`);
  if (schema instanceof z.ZodNumber)
    return (schema.maxValue ?? Infinity) < INT32_MAX ? `${schema.minValue} to ${schema.maxValue}` : 'Number';
  if (schema instanceof z.ZodBoolean) return '`true` or `false`';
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
          .replaceAll('|', '\\|'),
      );
  }
  return comments;
}

function tables(
  kinds: Record<string, { schema: z.ZodObject; label: string; blank?: object }>,
  comments: Map<string, string>,
): string[] {
  return Object.entries(kinds).flatMap(([kind, { schema, label, blank }]) => {
    const fields = Object.entries<z.ZodType>(schema.shape).filter(([name]) => name !== 'kind');
    if (!blank || fields.length === 0) return [];
    const rows = fields.map(([name, field]) => {
      const shown = field instanceof z.ZodOptional ? code(name) : `**${code(name)}**`;
      return `| ${shown} | ${takes(field, blank)} | ${comments.get(`${kind}.${name}`) ?? ''} |`;
    });
    return [
      `### ${label}: ${code(kind)}`,
      ['| Field | Takes | Meaning |', '| --- | --- | --- |', ...rows].join('\n'),
    ];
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
    'The fields of each kind of trigger and action in a project file. Those in bold must be given.',
    '## Triggers',
    ...tables(TRIGGER_KINDS, commentsOf(program, 'Trigger')),
    '## Actions',
    ...tables(ACTION_KINDS, commentsOf(program, 'Action')),
  ].join('\n\n')}\n`;
}
