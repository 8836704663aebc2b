import {
  constantOf,
  patternTokens,
  watchedBy,
  type Action,
  type Problem,
  type Trigger,
} from '@rigwire/kinds';
import { noteNumber } from '@rigwire/midi';
import { expressionsIn, type Mention, type Project } from '@rigwire/project';
import {
  DEFAULT_ARRAY_SIZE,
  MAX_ARRAY_ELEMENTS,
  MAX_GLOBALS,
  MAX_LOCALS,
  MT_PRO_LOCALS,
  expressionsOf,
  isLocal,
  parseRules,
  partsOf,
  type Expression,
} from '@rigwire/rules';
import { REST, warning, warningAt, type CheckedTranslator } from './facts';
import type { ShowUses } from './show';

const READER = { incoming: 'the trigger', rules: 'this rule', outgoing: 'the outgoing action' };

/** Locals belong to the event, so one that an earlier translator may set for the same event is not reported. */
export function unsetLocals(translators: readonly CheckedTranslator[]): Problem[] {
  const problems: Problem[] = [];
  const wanted = new Set(translators.flatMap(({ facts }) => facts.localsWanted.map(({ name }) => name)));
  const setters = new Map(Array.from(wanted, (name) => [name, new Set<string>()]));
  for (const placed of translators) {
    const { localsWanted, localsSet, shape } = placed.facts;
    for (const { name, part, line } of localsWanted) {
      if (shape.sharedBy.some((label) => setters.get(name)?.has(label))) continue;
      const message =
        name === REST
          ? `No trigger captures <rest> before ${READER[part]} reads it, so it is empty.`
          : `${name} is never set before ${READER[part]} reads it, so it is 0.`;
      problems.push(warning(placed, message, line, name));
    }
    for (const name of localsSet) {
      for (const label of shape.sharesAs) setters.get(name)?.add(label);
    }
  }
  return problems;
}

function variableId({ name, array }: Pick<Mention, 'name' | 'array'>): string {
  return array ? `${name}[…]` : name;
}

/** What was probably meant by a name such as `C4` or `F0`. */
function numberMeant(name: string): string | undefined {
  const upper = name.toUpperCase();
  const note = noteNumber(upper.charAt(0) + name.slice(1));
  const meanings = [
    /^[a-f][\da-f]$/.test(name) && `for the hex number, write 0x${upper}`,
    note !== undefined && `for the note, write ${note}`,
  ].filter(Boolean);
  return meanings.length > 0 ? `${upper} is a variable here: ${meanings.join('; ')}.` : undefined;
}

/** A name that is only ever read is usually a typing slip. A declared one may be set from outside. */
export function unwrittenGlobals(
  project: Project,
  translators: readonly CheckedTranslator[],
  reported: readonly CheckedTranslator[],
  show: ShowUses,
): Problem[] {
  const settled = new Set(
    project.variables.map(({ name, size }) => name.toLowerCase() + (size === undefined ? '' : '[…]')),
  );
  for (const { facts, actions } of translators) {
    for (const mention of facts.variables) if (mention.access === 'write') settled.add(variableId(mention));
    for (const name of actions.flatMap(setByScript)) settled.add(name);
  }
  for (const use of show.variables) if (use.access === 'write') settled.add(variableId(use));
  const problems = [...new Set(show.variables.map(variableId))]
    .filter((id) => !settled.has(id))
    .map((id) => warningAt('project', `The show displays ${id}, which is never written.`));
  for (const placed of reported) {
    for (const mention of placed.facts.variables) {
      const { name, array, line } = mention;
      if (isLocal(name) || settled.has(variableId(mention))) continue;
      const watchesArray = mention.part === 'incoming' && watchedBy(placed.translator.incoming);
      if (watchesArray && settled.has(variableId({ name, array: true }))) continue;
      const meant = array ? undefined : numberMeant(name);
      // An unwritten variable is reported once. A name that looks like a number is reported at each use.
      if (!meant) settled.add(variableId(mention));
      const advice =
        meant ?? 'Check the spelling, or add it to the variables of the project if it is set from outside.';
      problems.push(
        warning(placed, `${variableId(mention)} is read but never written. ${advice}`, line, name),
      );
    }
  }
  return problems;
}

function setByScript(action: Action): string[] {
  if (action.kind !== 'applescript') return [];
  return Array.from(action.script.matchAll(/setVariable\s*\(\s*"([^"]+)"/gi), ([, name = '']) =>
    name.toLowerCase(),
  );
}

/** Constant indexes that lie outside their array. */
export function badIndexes(project: Project, translators: readonly CheckedTranslator[]): Problem[] {
  const sizes = new Map(project.variables.map(({ name, size }) => [name.toLowerCase(), size]));
  const within = (placed: CheckedTranslator, expressions: Expression[], line?: number) =>
    expressions.flatMap(partsOf).flatMap((part) => {
      if (part.kind !== 'element') return [];
      const [index, size] = [constantOf(part.index) ?? 0, sizes.get(part.name) ?? DEFAULT_ARRAY_SIZE];
      if (index >= 0 && index < size) return [];
      const message = `${part.name}[${index}] is out of range: ${part.name} has ${size} elements, counted from 0.`;
      return warning(placed, message, line, part.name);
    });
  return translators
    .filter(({ facts }) => facts.variables.some(({ array }) => array))
    .flatMap((placed) => [
      ...parseRules(placed.translator.rules).rules.flatMap((rule, at) =>
        within(placed, expressionsOf(rule), at + 1),
      ),
      ...within(placed, [
        ...expressionsIn(placed.translator),
        ...[placed.translator.incoming, ...placed.actions].flatMap(rawElements),
      ]),
    ]);
}

function rawElements(part: Trigger | Action): Expression[] {
  return (part.kind === 'raw-midi' ? patternTokens(part.bytes) : []).flatMap((token): Expression[] =>
    'index' in token && typeof token.index === 'number'
      ? [{ kind: 'element', name: token.name, index: { kind: 'number', value: token.index } }]
      : [],
  );
}

export function variableLimits(project: Project, translators: readonly CheckedTranslator[]): Problem[] {
  const [scalars, arrays] = [new Set(MT_PRO_LOCALS), new Set<string>()];
  for (const { facts } of translators) {
    for (const { name, array } of facts.variables) (array ? arrays : scalars).add(name);
  }
  const locals = [...scalars].filter(isLocal).length;
  const sizes = new Map(project.variables.map(({ name, size }) => [name.toLowerCase(), size]));
  const elements = [...arrays].reduce((sum, name) => sum + (sizes.get(name) ?? DEFAULT_ARRAY_SIZE), 0);
  const counts = [
    ['locals', locals, MAX_LOCALS],
    ['globals', scalars.size - locals, MAX_GLOBALS],
    ['arrays', arrays.size, MAX_GLOBALS],
    ['array elements', elements, MAX_ARRAY_ELEMENTS],
  ] as const;
  return counts
    .filter(([, count, most]) => count > most)
    .map(([what, count, most]) => ({
      severity: 'error',
      where: 'project',
      message: `The project uses ${count} ${what}, and the limit is ${most}. Those past it stay 0.`,
    }));
}

export function declaredLocals(project: Project): Problem[] {
  return project.variables
    .filter(
      ({ name, size, persistent, type }) =>
        isLocal(name) && (size !== undefined || persistent || type === 'text'),
    )
    .map(({ name }) =>
      warningAt('project', `${name} is a local, so it cannot be persistent, text or an array.`),
    );
}
