import {
  escapeNamedVariables,
  parseRule,
  printRule,
  toMtProRule,
  type ArithmeticOperator,
  type Comparison,
  type Expression,
  type Rule,
  type Statement,
} from '@rigwire/rules';
import { excerpt } from '../problems';
import { NotUnderstood, toValue, type RecordReader } from './reader';
import { CannotHold, faultless, lacks, string, template, unconfirmed, value, type Warn } from './writer';

/** Comments, logs and faulty lines are stored as labels with these prefixes. */
const COMMENT = '__cmt>';
const LOG = '__log>';
const FAULTY = '__err>';

/** Looked for first, because `if`, `go`, `la` and `no` are variables too. */
const ASSIGNMENT = /[g-z][a-z0-9]=/y;
const OPERATOR = /[-+*/%&|^]|<<|>>/y;
/** Files made by hand or by a script compare with a single `=`. */
const COMPARISON = /[=!<>]=|[<>=]/y;
/** `skip` may be followed by any rule, and no rule starts with a digit. */
const SKIP = /skip2?/y;

function operand(source: string | number): Expression {
  return typeof source === 'number' ? { kind: 'number', value: source } : { kind: 'variable', name: source };
}

function readAssignment(reader: RecordReader, name: string): Statement {
  const left = operand(reader.value());
  const operator = reader.match(OPERATOR) as ArithmeticOperator | undefined;
  const result: Expression = operator
    ? { kind: 'binary', operator, left, right: operand(reader.value()) }
    : left;
  return { kind: 'assign', target: { kind: 'variable', name }, value: result };
}

function readIf(reader: RecordReader): Statement {
  const left = operand(reader.value());
  const sign = reader.match(COMPARISON) ?? reader.fail('a comparison such as ==');
  const operator = (sign === '=' ? '==' : sign) as Comparison;
  const condition: Expression = { kind: 'binary', operator, left, right: operand(reader.value()) };
  reader.expect(')');
  return { kind: 'if', condition, then: asStatement(readUnconditional(reader)) };
}

function readPerform(text: string): Statement {
  const end = text.lastIndexOf('"');
  const [gap = '', ...values] = text.slice(end + 1).split(',');
  if (!text.startsWith('"') || end === 0 || gap.trim())
    throw new NotUnderstood(`Perform ${excerpt(text)} has no name in quotes`);
  return {
    kind: 'perform',
    name: text.slice(1, end),
    values: values.map((source) => operand(toValue(source))),
  };
}

function readLabel(text: string): Rule {
  const rest = text.slice(COMMENT.length);
  if (text.startsWith(COMMENT)) return rest.trim() ? { kind: 'comment', text: rest } : { kind: 'blank' };
  if (text.startsWith(LOG)) return { kind: 'log', text: escapeNamedVariables(rest) };
  return text.startsWith(FAULTY) ? { kind: 'faulty', text: rest } : { kind: 'label', name: text };
}

function readUnconditional(reader: RecordReader): Rule {
  const assignment = reader.match(ASSIGNMENT);
  if (assignment) return readAssignment(reader, assignment.slice(0, 2));
  if (reader.accept('label')) return readLabel(reader.string());
  if (reader.accept('goto')) return { kind: 'goto', label: reader.string() };
  if (reader.accept('noexecute')) return { kind: 'exit', execute: false };
  if (reader.accept('execute')) return { kind: 'exit', execute: true };
  if (reader.accept('prfm>')) return readPerform(reader.string());
  return { kind: 'skip', count: (reader.match(SKIP) ?? reader.fail('a rule')) === 'skip' ? 1 : 2 };
}

function asStatement(rule: Rule): Statement {
  switch (rule.kind) {
    case 'assign':
    case 'if':
    case 'goto':
    case 'skip':
    case 'exit':
    case 'log':
    case 'perform':
      return rule;
    default:
      throw new NotUnderstood('a label or a comment follows "if" or "else"');
  }
}

/** One stored rule, as the text that MT Pro's editor shows. */
export function readRule(reader: RecordReader): string {
  const isElse = reader.accept('else');
  const rule = reader.accept('if(') ? readIf(reader) : readUnconditional(reader);
  return printRule(isElse ? { kind: 'else', then: asStatement(rule) } : rule);
}

function writeExpression(expression: Expression): string {
  if (expression.kind === 'number') return value(expression.value);
  if (expression.kind === 'variable') return value(expression.name);
  if (expression.kind !== 'binary') return lacks('such expression');
  return writeExpression(expression.left) + expression.operator + writeExpression(expression.right);
}

export function writeComment(text: string): string {
  return `label${string(COMMENT + text)}`;
}

function writeParsed(rule: Rule, warn: Warn): string {
  switch (rule.kind) {
    case 'assign':
      return `${writeExpression(rule.target)}=${writeExpression(rule.value)}`;
    case 'if':
      return `if(${writeExpression(rule.condition)})${writeParsed(rule.then, warn)}`;
    case 'else':
      return `else${writeParsed(rule.then, warn)}`;
    case 'blank':
      return writeComment('');
    case 'comment':
      return writeComment(rule.text);
    case 'faulty':
      return `label${string(FAULTY + rule.text)}`;
    case 'log':
      return `label${string(LOG + template(rule.text))}`;
    case 'label':
      if (readLabel(rule.name).kind !== 'label')
        lacks(`labels that start with ${rule.name.slice(0, COMMENT.length)}`);
      return `label${string(rule.name)}`;
    case 'goto':
      return `goto${string(rule.label)}`;
    case 'exit':
      return rule.execute ? 'execute' : 'noexecute';
    case 'skip':
      warn(unconfirmed('"skip next rule"'));
      return rule.count === 1 ? 'skip' : 'skip2';
    case 'perform':
      return `prfm>${string([`"${rule.name}"`, ...rule.values.map(writeExpression)].join(', '))}`;
    default:
      return lacks('blocks or loops');
  }
}

/** The stored rules for one line of text: two when it has a comment at its end. */
export function writeRule(line: string, warn: Warn): string[] {
  const parsed = faultless(parseRule(line), 'it has');
  const plain = toMtProRule(parsed.rule);
  if ('obstacle' in plain) throw new CannotHold(plain.obstacle);
  const { comment } = parsed.rule;
  return [...(comment === undefined ? [] : [writeComment(comment)]), writeParsed(plain.rule, warn)];
}
