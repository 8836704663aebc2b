import type { Problem } from '@rigwire/kinds';
import { nameOf, type Call } from '@rigwire/project';
import { warning, type CheckedTranslator } from './facts';
import type { ShowUses } from './show';

function callId({ kind, name }: Pick<Call, 'kind' | 'name'>, role: Call['role']): string {
  return `${kind} ${role} ${name.toLowerCase()}`;
}

/** Timers and Performs with one end missing, and timers that a Kill can come too early for. */
export function unmatchedCalls(translators: readonly CheckedTranslator[], show: ShowUses): Problem[] {
  const first = new Map<string, string>();
  for (const placed of translators) {
    for (const call of placed.facts.calls) {
      if (!first.has(callId(call, call.role))) first.set(callId(call, call.role), nameOf(placed));
    }
  }
  const unheard = show.calls.flatMap((call): Problem[] => {
    if (!first.has(callId(call, 'starts'))) first.set(callId(call, 'starts'), 'the show');
    const message = `No translator hears the ${call.kind === 'timer' ? 'timer' : 'Perform'} "${call.name}", which a button of the show calls.`;
    return first.has(callId(call, 'hears')) ? [] : [{ severity: 'warning', where: 'project', message }];
  });
  const inTranslators = translators.flatMap((placed) =>
    placed.facts.calls.flatMap((call) => {
      const message = judge(call, placed, (role) => first.get(callId(call, role)));
      return message ? warning(placed, message, call.line, call.name) : [];
    }),
  );
  return [...unheard, ...inTranslators];
}

function judge(
  call: Call,
  { translator }: CheckedTranslator,
  who: (role: Call['role']) => string | undefined,
) {
  const timer = call.kind === 'timer';
  const what = `${timer ? 'the timer' : 'the Perform'} "${call.name}"`;
  if (call.role !== 'starts') {
    const unfired = timer
      ? 'this translator never fires'
      : 'only a webhook or a command can fire this translator';
    const result = call.role === 'hears' ? unfired : 'there is nothing to kill';
    return who('starts') ? undefined : `Nothing ${timer ? 'starts' : 'calls'} ${what}, so ${result}.`;
  }
  if (!who('hears')) return `No translator hears ${what}.`;
  const delay = translator.delay?.amount ?? 0;
  const killer = who('kills');
  if (!killer || (typeof delay === 'number' && delay <= 0)) return undefined;
  return (
    `This action is delayed, and ${what} does not exist until the delay is over, so ${killer} cannot kill it ` +
    `before then. Use the timer's own initial delay instead.`
  );
}
