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
    case 'if':
    case 'if-block':
    case 'else-block':
    case 'while':
      return readsOf(rule.condition);
    case 'perform':
      return rule.values.flatMap(readsOf);
    case 'log':
      return templateUses(parseTemplate(rule.text));
    default:
      return [];
  }
}

/** The variables that an expression reads. */
export function readsOf(expression: Expression | undefined): VariableUse[] {
  switch (expression?.kind) {
    case 'variable':
      return [{ name: expression.name, access: 'read', array: false }];
    case 'element':
      return [...readsOf(expression.index), { name: expression.name, access: 'read', array: true }];
    case 'unary':
      return readsOf(expression.operand);
    case 'binary':
      return [...readsOf(expression.left), ...readsOf(expression.right)];
    case 'call':
      return expression.values.flatMap(readsOf);
    default:
      return [];
  }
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
  switch (expression.kind) {
    case 'number':
    case 'text':
    case 'variable':
      return [expression];
    case 'element':
      return [expression, ...partsOf(expression.index)];
    case 'unary':
      return [expression, ...partsOf(expression.operand)];
    case 'binary':
      return [expression, ...partsOf(expression.left), ...partsOf(expression.right)];
    case 'call':
      return [expression, ...expression.values.flatMap(partsOf)];
  }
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
