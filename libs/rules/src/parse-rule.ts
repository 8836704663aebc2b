import { parseWhole, type Cursor } from './cursor';
import { MAX_PERFORM_VALUES } from './limits';
import { parseExpression, parseName, parseTarget } from './parse-expression';
import { ARITHMETIC_OPERATORS, type Expression, type Rule, type Statement } from './syntax';
import { FAULTY_MARK } from './tokens';

const ASSIGNMENTS = new Map(ARITHMETIC_OPERATORS.map((operator) => [`${operator}=`, operator]));
const A_RULE = 'a rule, such as pp=1, if, Goto, Log or exit rules';

/** Parses one line by itself. `parseRules` also checks how the lines fit together. */
export function parseRule(line: string): { rule: Rule } | { error: string; column: number } {
  const text = line.trimStart();
  if (text === '') return { rule: { kind: 'blank' } };
  if (text.startsWith('//')) return { rule: { kind: 'comment', text: line } };
  if (text.startsWith(FAULTY_MARK)) {
    return { rule: { kind: 'faulty', text: text.slice(FAULTY_MARK.length).replace(/^ /, '') } };
  }
  return parseWhole(line, 'rule', (cursor) => {
    const rule = parseLine(cursor);
    return { rule: cursor.comment === undefined ? rule : { ...rule, comment: cursor.comment } };
  });
}

/** Looked for first, because most keywords can also name a variable. */
function seesAssignment(cursor: Cursor): boolean {
  const second = cursor.sees(1);
  return cursor.peek()?.kind === 'word' && (second === '=' || second === '[' || ASSIGNMENTS.has(second));
}

function parseLine(cursor: Cursor): Rule {
  if (seesAssignment(cursor)) return parseAssignment(cursor);
  if (cursor.accept('label')) return { kind: 'label', name: parseText(cursor, "the label's name") };
  if (cursor.accept('if')) return parseIfLine(cursor);
  if (cursor.accept('elseif')) return asElse(parseIfLine(cursor));
  if (cursor.accept('else')) {
    if (cursor.done) return { kind: 'else-block' };
    return asElse(
      !seesAssignment(cursor) && cursor.accept('if') ? parseIfLine(cursor) : parseStatement(cursor),
    );
  }
  if (cursor.accept('while')) return { kind: 'while', condition: parseExpression(cursor) };
  if (cursor.accept('for')) return parseFor(cursor);
  const ends = [['end', 'if'], ['end', 'for'], ['end', 'while'], ['end'], ['endif']];
  return ends.some((words) => cursor.accept(...words)) ? { kind: 'end' } : parseStatement(cursor);
}

type IfLine = Statement | { kind: 'if-block'; condition: Expression };

function asElse(rule: IfLine): Rule {
  return rule.kind === 'if-block'
    ? { kind: 'else-block', condition: rule.condition }
    : { kind: 'else', then: rule };
}

function parseIfLine(cursor: Cursor): IfLine {
  const condition = parseCondition(cursor);
  return cursor.done ? { kind: 'if-block', condition } : parseBranches(cursor, condition);
}

function parseCondition(cursor: Cursor): Expression {
  const condition = parseExpression(cursor);
  cursor.require('then');
  return condition;
}

function parseBranches(cursor: Cursor, condition: Expression): Statement {
  const then = cursor.nested(() => parseStatement(cursor));
  if (!cursor.accept('else') && !cursor.accept(',', 'else')) return { kind: 'if', condition, then };
  return { kind: 'if', condition, then, otherwise: cursor.nested(() => parseStatement(cursor)) };
}

function parseFor(cursor: Cursor): Rule {
  const counter = parseName(cursor);
  cursor.require('=');
  const from = parseExpression(cursor);
  cursor.require('to');
  const loop = { kind: 'for', counter, from, to: parseExpression(cursor) } as const;
  return cursor.accept('step') ? { ...loop, step: parseExpression(cursor) } : loop;
}

function parseStatement(cursor: Cursor): Statement {
  if (seesAssignment(cursor)) return parseAssignment(cursor);
  if (cursor.accept('if')) return parseBranches(cursor, parseCondition(cursor));
  if (cursor.accept('goto') || cursor.accept('go', 'to')) {
    return { kind: 'goto', label: parseText(cursor, "the label's name") };
  }
  if (cursor.accept('exit')) return parseExit(cursor);
  if (cursor.accept('skip')) return parseSkip(cursor);
  if (cursor.accept('log')) return { kind: 'log', text: parseText(cursor, 'the text to log') };
  if (cursor.accept('perform')) return parsePerform(cursor);
  if (cursor.accept('break')) return { kind: 'break' };
  if (cursor.accept('continue')) return { kind: 'continue' };
  return cursor.expected(A_RULE);
}

function parseText(cursor: Cursor, description: string): string {
  return cursor.take('text', `${description} in quotes`).value;
}

function parseAssignment(cursor: Cursor): Statement {
  const target = parseTarget(cursor);
  const operator = ASSIGNMENTS.get(cursor.sees());
  if (operator) cursor.advance();
  else cursor.require('=');
  return { kind: 'assign', target, ...(operator && { operator }), value: parseExpression(cursor) };
}

function parseExit(cursor: Cursor): Statement {
  cursor.accept('rules');
  if (!cursor.accept(',')) cursor.accept('and');
  const execute = cursor.accept('execute');
  if (!execute && !cursor.accept('skip') && !cursor.accept('ignore')) {
    cursor.expected('"execute Outgoing Action" or "skip Outgoing Action"');
  }
  cursor.accept('outgoing', 'action');
  return { kind: 'exit', execute };
}

function parseSkip(cursor: Cursor): Statement {
  cursor.require('next');
  if (cursor.accept('rule')) return { kind: 'skip', count: 1 };
  const token = cursor.peek();
  const count = cursor.accept('two') ? 2 : Number(cursor.take('number', '"rule" or "2 rules"').value);
  if (count < 1 || count > 2)
    cursor.fail('Only 1 or 2 rules can be skipped. Use an if block for more.', token);
  if (!cursor.accept('rule')) cursor.require('rules');
  return { kind: 'skip', count };
}

function parsePerform(cursor: Cursor): Statement {
  const name = parseText(cursor, 'the name to perform');
  const values: Expression[] = [];
  while (cursor.sees(1) !== 'else' && cursor.accept(',')) {
    if (values.length === MAX_PERFORM_VALUES) {
      cursor.fail(`Perform takes at most ${MAX_PERFORM_VALUES} values.`);
    }
    values.push(parseExpression(cursor));
  }
  return { kind: 'perform', name, values };
}
