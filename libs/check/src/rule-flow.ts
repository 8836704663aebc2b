import { Flow, isRemark, statementsOf, type Rule } from '@rigwire/rules';

/** What a translator's rules can do, whatever the variables hold. Lines count from 1. */
export interface RuleFlow {
  /** Absent when every rule can run. */
  unreachable?: ReadonlySet<number>;
  /** Some run lets the outgoing action go ahead, and some run does not. */
  canExecute: boolean;
  canSkip: boolean;
  /** A later line can run before an earlier one. */
  jumpsBack: boolean;
  warnings: { line: number; message: string }[];
}

const NO_RULES: RuleFlow = { canExecute: true, canSkip: false, jumpsBack: false, warnings: [] };

/** For rules with no errors. */
export function ruleFlow(rules: readonly Rule[]): RuleFlow {
  if (rules.length === 0) return NO_RULES;
  const flow = new Flow(rules);
  const reached = new Set([0]);
  let canSkip = false;
  let jumpsBack = false;
  // A set's iterator also visits what is added on the way.
  for (const index of reached) {
    const rule = rules[index];
    if (!rule) continue;
    for (const statement of statementsOf(rule)) {
      canSkip ||= statement.kind === 'exit' && !statement.execute;
      jumpsBack ||= statement.kind === 'goto' && (flow.label(statement.label) ?? index) < index;
    }
    for (const next of successors(rule, index, flow, rules.length)) reached.add(next);
  }
  const unreachable = rules.flatMap((rule, index) => (isRemark(rule) || reached.has(index) ? [] : index + 1));
  return {
    unreachable: unreachable.length > 0 ? new Set(unreachable) : undefined,
    canExecute: reached.has(rules.length),
    canSkip,
    jumpsBack,
    warnings: warningsOf(rules, flow),
  };
}

/** May list a way that no run takes, but never misses one. */
function successors(rule: Rule, index: number, flow: Flow, end: number): number[] {
  const next = flow.after(index);
  const then = (statement: Rule | undefined) =>
    statement ? successors(statement, index, flow, end) : [next];
  switch (rule.kind) {
    case 'exit':
      return rule.execute ? [end] : [];
    case 'goto':
      return [flow.label(rule.label) ?? next];
    case 'skip':
      return [flow.after(index, rule.count)];
    case 'if':
      return [...then(rule.then), ...then(rule.otherwise)];
    case 'else':
      return [...then(rule.then), next];
    case 'if-block':
    case 'else-block':
    case 'for':
    case 'while':
      return [next, flow.nextBranch(index)];
    case 'break':
    case 'continue':
      return [flow.loopEnd(index)];
    default:
      return [next];
  }
}

function warningsOf(rules: readonly Rule[], flow: Flow): RuleFlow['warnings'] {
  const warnings: RuleFlow['warnings'] = [];
  const jumps = rules
    .flatMap(statementsOf)
    .flatMap((rule) => (rule.kind === 'goto' ? flow.label(rule.label) : []));
  const targets = new Set(jumps);
  let before: Rule | undefined;
  for (const [index, rule] of rules.entries()) {
    const warn = (message: string) => warnings.push({ line: index + 1, message });
    for (const statement of statementsOf(rule)) {
      if (statement.kind === 'goto' && flow.label(statement.label) === undefined) {
        warn(`There is no label "${statement.label}", so this Goto does nothing.`);
      }
    }
    const first = rule.kind === 'label' ? (flow.label(rule.name) ?? index) : index;
    if (rule.kind === 'label' && first < index && targets.has(first)) {
      warn(`The label "${rule.name}" is already on line ${first + 1}, and every Goto goes there.`);
    }
    if (rule.kind === 'faulty') warn('MT Pro could not read this line, so it does nothing.');
    if (rule.kind === 'else' && !takesElse(before)) {
      warn('This "else" never runs: the rule just before it is not a one-line "if".');
    }
    if (!isRemark(rule)) before = rule;
  }
  return warnings;
}

function takesElse(rule: Rule | undefined): boolean {
  if (rule?.kind === 'else') return takesElse(rule.then);
  return rule?.kind === 'if' && (!rule.otherwise || takesElse(rule.otherwise));
}
