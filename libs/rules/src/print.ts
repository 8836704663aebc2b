import { NOT_PRECEDENCE, PRECEDENCE, SIGN_PRECEDENCE, type Expression, type Rule } from './syntax';
import { FAULTY_MARK } from './tokens';

/** One line of rule text, spelled as MT Pro shows it. `parseRule` gives the rule back. */
export function printRule(rule: Rule): string {
  return rule.comment === undefined ? printBare(rule) : `${printBare(rule)} ${rule.comment}`;
}

function printBare(rule: Rule): string {
  switch (rule.kind) {
    case 'blank':
      return '';
    case 'comment':
      return rule.text.trimStart().startsWith('//') ? rule.text : `// ${rule.text}`;
    case 'faulty':
      return `${FAULTY_MARK} ${rule.text}`;
    case 'assign':
      return `${print(rule.target)}${rule.operator ?? ''}=${print(rule.value)}`;
    case 'if': {
      const otherwise = rule.otherwise ? ` else ${printBare(rule.otherwise)}` : '';
      return `if ${print(rule.condition)} then ${printBare(rule.then)}${otherwise}`;
    }
    case 'else':
      return `else ${printBare(rule.then)}`;
    case 'label':
      return `Label ${quote(rule.name)}`;
    case 'goto':
      return `Goto ${quote(rule.label)}`;
    case 'skip':
      return rule.count === 1 ? 'skip next rule' : `skip next ${rule.count} rules`;
    case 'exit':
      return `exit rules, ${rule.execute ? 'execute' : 'skip'} Outgoing Action`;
    case 'log':
      return `Log ${quote(rule.text)}`;
    case 'perform':
      return [`Perform ${quote(rule.name)}`, ...rule.values.map((value) => print(value))].join(', ');
    case 'if-block':
      return `if ${print(rule.condition)} then`;
    case 'else-block':
      return rule.condition ? `else if ${print(rule.condition)} then` : 'else';
    case 'while':
      return `while ${print(rule.condition)}`;
    case 'for':
      return `for ${rule.counter}=${print(rule.from)} to ${print(rule.to)}${rule.step ? ` step ${print(rule.step)}` : ''}`;
    case 'break':
    case 'continue':
    case 'end':
      return rule.kind;
  }
}

/** `parseValue` gives the expression back. */
export function printExpression(expression: Expression): string {
  return print(expression);
}

function quote(text: string): string {
  return `"${text.replaceAll('"', '""')}"`;
}

/** Adds parentheses where the expression binds less tightly than `least`. */
function print(expression: Expression, least = 0): string {
  const group = (text: string, precedence: number) => (precedence < least ? `(${text})` : text);
  switch (expression.kind) {
    case 'number':
      return String(expression.value);
    case 'text':
      return quote(expression.value);
    case 'variable':
      return expression.name;
    case 'element':
      return `${expression.name}[${print(expression.index)}]`;
    case 'call':
      return `${expression.name}(${expression.values.map((value) => print(value)).join(', ')})`;
    case 'unary': {
      const { operator, operand } = expression;
      if (operator === 'not') return group(`not ${print(operand, NOT_PRECEDENCE)}`, NOT_PRECEDENCE);
      return operand.kind === 'number'
        ? `${operator}(${operand.value})`
        : operator + print(operand, SIGN_PRECEDENCE);
    }
    case 'binary': {
      const { operator, left, right } = expression;
      const precedence = PRECEDENCE[operator];
      const leftmost = precedence === PRECEDENCE['=='] ? precedence + 1 : precedence;
      const sign = operator === 'and' || operator === 'or' ? ` ${operator} ` : operator;
      return group(print(left, leftmost) + sign + print(right, precedence + 1), precedence);
    }
  }
}
