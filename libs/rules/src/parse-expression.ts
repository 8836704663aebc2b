import type { Cursor } from './cursor';
import { MAX_VARIABLE_NAME_LENGTH } from './limits';
import {
  FUNCTIONS,
  NOT_PRECEDENCE,
  PRECEDENCE,
  RESERVED_WORDS,
  isLocal,
  type BinaryOperator,
  type Expression,
  type FunctionName,
  type Target,
} from './syntax';

const LARGEST_NUMBER = 0xffff_ffff;
const SMALLEST_NUMBER = -0x8000_0000;

const OPERATORS = new Map<string, [operator: BinaryOperator, precedence: number]>([
  ...Object.entries(PRECEDENCE).map(([operator, precedence]): [string, [BinaryOperator, number]] => [
    operator,
    [operator as BinaryOperator, precedence],
  ]),
  ['=', ['==', PRECEDENCE['==']]],
  ['<>', ['!=', PRECEDENCE['!=']]],
  ['&&', ['and', PRECEDENCE.and]],
  // MT Pro users write `||` for `|`. Binding it loosely also makes `pp==1 || pp==2` mean what it seems to.
  ['||', ['|', PRECEDENCE.or]],
]);

export function parseExpression(cursor: Cursor): Expression {
  return cursor.nested(() => parseFrom(cursor, 0));
}

/** Parses operators that bind at least as tightly as `least`. */
function parseFrom(cursor: Cursor, least: number): Expression {
  let left: Expression =
    least <= NOT_PRECEDENCE && cursor.accept('not')
      ? { kind: 'unary', operator: 'not', operand: cursor.nested(() => parseFrom(cursor, NOT_PRECEDENCE)) }
      : parseOperand(cursor);
  let compared = false;
  for (;;) {
    const found = OPERATORS.get(cursor.sees());
    if (!found || found[1] < least) return left;
    const [operator, precedence] = found;
    const compares = precedence === PRECEDENCE['=='];
    if (compares && compared) cursor.fail('Comparisons cannot be chained. Join them with "and".');
    compared = compares;
    cursor.advance();
    left = { kind: 'binary', operator, left, right: parseFrom(cursor, precedence + 1) };
  }
}

function parseOperand(cursor: Cursor): Expression {
  const next = cursor.sees();
  if (cursor.peek()?.kind === 'number') return parseNumber(cursor, 1);
  if (cursor.peek()?.kind === 'text') return { kind: 'text', value: cursor.take('text', 'text').value };
  if (next === '-' || next === '~' || next === '!') {
    cursor.advance();
    if (next === '-' && cursor.peek()?.kind === 'number') return parseNumber(cursor, -1);
    const operand = cursor.nested(() => parseOperand(cursor));
    return { kind: 'unary', operator: next === '!' ? 'not' : next, operand };
  }
  if (cursor.accept('(')) {
    const inner = parseExpression(cursor);
    cursor.require(')');
    return inner;
  }
  if (cursor.peek()?.kind !== 'word' || RESERVED_WORDS.includes(next)) {
    return cursor.expected('a number or a variable');
  }
  return cursor.sees(1) === '(' ? parseCall(cursor) : parseTarget(cursor);
}

function parseNumber(cursor: Cursor, sign: number): Expression {
  const token = cursor.take('number', 'a number');
  const after = cursor.peek();
  if (after?.start === token.end && after.kind === 'word' && /^[a-f][\da-f]*$/.test(after.value)) {
    cursor.fail(`Write a hex number with 0x in front: 0x${token.value}${after.value.toUpperCase()}.`, token);
  }
  if (after?.value === '.') cursor.fail('Rules work on whole numbers only.', token);
  const value = sign * Number(token.value);
  if (value > LARGEST_NUMBER || value < SMALLEST_NUMBER) {
    cursor.fail('This number does not fit in 32 bits.', token);
  }
  return { kind: 'number', value: value | 0 };
}

function parseCall(cursor: Cursor): Expression {
  const token = cursor.take('word', 'a function');
  if (!Object.hasOwn(FUNCTIONS, token.value)) {
    const known = Object.keys(FUNCTIONS).join(', ');
    cursor.fail(`There is no function "${token.value}". The functions are ${known}.`, token);
  }
  const name = token.value as FunctionName;
  cursor.require('(');
  const values: Expression[] = [];
  while (cursor.sees() !== ')' && (values.length === 0 || cursor.accept(','))) {
    values.push(parseExpression(cursor));
  }
  cursor.require(')');
  const { least, most, usage } = FUNCTIONS[name];
  if (values.length < least || values.length > most) {
    const count = least === most ? `${least}` : `${least} to ${most}`;
    cursor.fail(`${name} takes ${count} ${most === 1 ? 'value' : 'values'}: ${usage}.`, token);
  }
  return { kind: 'call', name, values };
}

export function parseName(cursor: Cursor): string {
  const token = cursor.take('word', 'a variable');
  if (RESERVED_WORDS.includes(token.value)) cursor.fail(`"${token.value}" cannot name a variable.`, token);
  if (token.value.length > MAX_VARIABLE_NAME_LENGTH) {
    cursor.fail(`A variable's name can have at most ${MAX_VARIABLE_NAME_LENGTH} characters.`, token);
  }
  return token.value;
}

export function parseTarget(cursor: Cursor): Target {
  const token = cursor.peek();
  const name = parseName(cursor);
  if (!cursor.accept('[')) return { kind: 'variable', name };
  if (isLocal(name)) cursor.fail(`${name} is a local, and only a global can be an array.`, token);
  const index = parseExpression(cursor);
  cursor.require(']');
  return { kind: 'element', name, index };
}
