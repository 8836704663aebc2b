import type { Expression, FunctionName, Rule } from './syntax';
import { parseTemplate, templateUses } from './template';

export interface VariableUse {
  name: string;
  access: 'read' | 'write';
  array: boolean;
}

/** The rule itself, then whatever follows its `then` and `else`. */
export function statementsOf(rule: Rule): Rule[] {
  if (rule.kind !== 'if' && rule.kind !== 'else') return [rule];
  const otherwise = rule.kind === 'if' && rule.otherwise ? statementsOf(rule.otherwise) : [];
  return [rule, ...statementsOf(rule.then), ...otherwise];
}

/** The variables that a rule reads and writes, in the order in which it does. */
export function variablesOf(rule: Rule): VariableUse[] {
  return statementsOf(rule).flatMap(ownUses);
}

function ownUses(rule: Rule): VariableUse[] {
  switch (rule.kind) {
    case 'assign': {
      const { target } = rule;
      const array = target.kind === 'element';
      const before = rule.operator ? readsOf(target) : array ? readsOf(target.index) : [];
      return [...before, ...readsOf(rule.value), { name: target.name, access: 'write', array }];
    }
    case 'for':
      return [
        ...readsOf(rule.from),
        { name: rule.counter, access: 'write', array: false },
        ...readsOf(rule.to),
        ...readsOf(rule.step),
      ];
    case 'log':
      return templateUses(parseTemplate(rule.text));
    default:
      return ownExpressions(rule).flatMap(readsOf);
  }
}

/** The variables that an expression reads. */
export function readsOf(expression: Expression | undefined): VariableUse[] {
  if (!expression) return [];
  const inner = operandsOf(expression).flatMap(readsOf);
  if (expression.kind !== 'variable' && expression.kind !== 'element') return inner;
  return [...inner, { name: expression.name, access: 'read', array: expression.kind === 'element' }];
}

/** The functions that a rule calls. */
export function functionsOf(rule: Rule): FunctionName[] {
  return expressionsOf(rule).flatMap(callsOf);
}

/** A rule's expressions. `pp/=2` gives `pp/2`. */
export function expressionsOf(rule: Rule): Expression[] {
  return statementsOf(rule).flatMap(ownExpressions);
}

/** The functions that an expression calls. */
export function callsOf(expression: Expression): FunctionName[] {
  return partsOf(expression).flatMap((part) => (part.kind === 'call' ? part.name : []));
}

/** The expression and all those within it. */
export function partsOf(expression: Expression): Expression[] {
  return [expression, ...operandsOf(expression).flatMap(partsOf)];
}

function operandsOf(expression: Expression): Expression[] {
  if (expression.kind === 'element') return [expression.index];
  if (expression.kind === 'unary') return [expression.operand];
  if (expression.kind === 'binary') return [expression.left, expression.right];
  return expression.kind === 'call' ? expression.values : [];
}

function ownExpressions(rule: Rule): Expression[] {
  switch (rule.kind) {
    case 'assign': {
      const { target, operator, value } = rule;
      return operator ? [{ kind: 'binary', operator, left: target, right: value }] : [target, value];
    }
    case 'for':
      return rule.step ? [rule.from, rule.to, rule.step] : [rule.from, rule.to];
    case 'perform':
      return rule.values;
    default:
      return 'condition' in rule && rule.condition ? [rule.condition] : [];
  }
}
