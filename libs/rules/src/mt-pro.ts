import { ARITHMETIC_OPERATORS, COMPARISONS, isMtProVariable, type Expression, type Rule } from './syntax';
import { expressionsOf, partsOf, variablesOf } from './walk';

/**
 * The rule in a shape that MT Pro can hold, or why there is none. In that shape every operand is a number or a
 * two-letter variable, an assignment has no `operator` and at most one in its value, a condition is one
 * comparison, and an `if` has no `otherwise` and no `if` within it. A trailing `comment` is kept for the caller.
 */
export function toMtProRule(rule: Rule): { rule: Rule } | { obstacle: string } {
  const plain = spellOut(rule);
  const obstacle = shapeObstacle(plain) ?? nameObstacle(plain);
  return obstacle === undefined ? { rule: plain } : { obstacle: `MT Pro has no ${obstacle}` };
}

/** Turns `pp+=1` into `pp=pp+1`, and the condition `pp` into `pp!=0`. */
function spellOut<R extends Rule>(rule: R): R;
function spellOut(rule: Rule): Rule {
  if (rule.kind === 'else') return { ...rule, then: spellOut(rule.then) };
  if (rule.kind === 'if') {
    const condition: Expression = isOperand(rule.condition)
      ? { kind: 'binary', operator: '!=', left: rule.condition, right: { kind: 'number', value: 0 } }
      : rule.condition;
    return { ...rule, condition, then: spellOut(rule.then) };
  }
  if (rule.kind !== 'assign') return rule;
  const { operator, ...rest } = rule;
  return operator
    ? { ...rest, value: { kind: 'binary', operator, left: rule.target, right: rule.value } }
    : rule;
}

function nameObstacle(rule: Rule): string | undefined {
  const use = variablesOf(rule).find(({ name, array }) => array || !isMtProVariable(name));
  return use && `${use.array ? 'arrays' : 'named variables'} (${use.name})`;
}

function shapeObstacle(rule: Rule): string | undefined {
  if (
    expressionsOf(rule)
      .flatMap(partsOf)
      .some(({ kind }) => kind === 'text')
  )
    return 'text in rules';
  switch (rule.kind) {
    case 'assign':
      return isOperand(rule.value) || isOneOf(ARITHMETIC_OPERATORS, rule.value)
        ? undefined
        : 'functions, logic or expressions with more than one operator';
    case 'if':
      if (!isOneOf(COMPARISONS, rule.condition)) return 'conditions other than one comparison of two values';
      if (rule.otherwise) return '"else" on the same line as its "if"';
      return rule.then.kind === 'if' ? '"if" within an "if"' : shapeObstacle(rule.then);
    case 'else':
      return shapeObstacle(rule.then);
    case 'perform':
      return rule.values.every(isOperand) ? undefined : 'expressions as values for Perform';
    case 'if-block':
    case 'else-block':
    case 'end':
      return 'blocks';
    case 'for':
    case 'while':
    case 'break':
    case 'continue':
      return 'loops';
    default:
      return undefined;
  }
}

function isOperand({ kind }: Expression): boolean {
  return kind === 'number' || kind === 'variable' || kind === 'element';
}

function isOneOf(operators: readonly string[], expression: Expression): boolean {
  if (expression.kind !== 'binary') return false;
  return operators.includes(expression.operator) && isOperand(expression.left) && isOperand(expression.right);
}
