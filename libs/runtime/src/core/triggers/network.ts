import type { OscArgumentMatch, TriggerOf } from '@rigwire/project';
import { wholeNumber, type VariableStore } from '@rigwire/rules';
import { isOscAddress, type OscArgument } from '@rigwire/venue';
import { CompileError } from '../compile-error';
import { indexKey, oscFolders } from '../index-keys';
import type { SignalOf } from '../signal';
import { captureWriter, refuseLost, refuseText } from './captures';
import type { CompiledTrigger } from './context';
import { compileAddress } from './osc-address';

/** Digits that tell any two 32-bit floats apart. */
const FLOAT_DIGITS = 9;

function numberOf(argument: OscArgument | undefined): number | undefined {
  return !argument || argument.type === 'string' || argument.type === 'blob' || argument.type === 'other'
    ? undefined
    : Number(argument.value);
}

/** An argument as its sender wrote it: the float nearest to 2.05 is "2.05". */
function textOf(argument: OscArgument | undefined): string {
  if (argument?.type === 'string') return argument.value;
  const number = numberOf(argument) ?? 0;
  for (let digits = 1; argument?.type === 'float' && digits <= FLOAT_DIGITS; digits++) {
    const short = Number(number.toPrecision(digits));
    if (Math.fround(short) === number) return String(short);
  }
  return String(number);
}

export function argumentFits(
  { equals, store }: OscArgumentMatch,
  argument: OscArgument | undefined,
): boolean {
  const number = numberOf(argument);
  if (!argument || (store !== undefined && number === undefined && argument.type !== 'string')) return false;
  if (equals === undefined) return true;
  if (typeof equals === 'string') return argument.type === 'string' && argument.value === equals;
  // A float has 32 bits on the wire, so 0.1 arrives as the nearest number that they can hold.
  return number === Number(equals) || (argument.type === 'float' && number === Math.fround(Number(equals)));
}

export function compileOscTrigger(
  trigger: TriggerOf<'osc'>,
  store: VariableStore,
): CompiledTrigger<SignalOf<'osc'>> {
  const { port, arguments: wanted = [] } = trigger;
  if (!isOscAddress(trigger.address)) throw new CompileError('Give an OSC address, such as /fader/1.');
  const address = compileAddress(trigger.address, store);
  const fromAddress = address.captures.map((capture) => captureWriter(capture, store));
  const fromArguments = wanted.flatMap(({ store: name, scale = 1 }, index) =>
    name === undefined
      ? []
      : { index, name, scale, isText: store.texts.has(name), write: captureWriter({ name }, store) },
  );
  const folder = oscFolders(address.prefix).at(-1) ?? '';
  return {
    kind: 'osc',
    indexKeys: [address.exact ? indexKey.osc(port, trigger.address) : indexKey.oscFolder(port, folder)],
    matches: ({ names, message }) =>
      names.includes(port) &&
      wanted.every((match, index) => argumentFits(match, message.args[index])) &&
      address.match(message.address) !== undefined,
    accept({ message }, data, owner, context) {
      const { args } = message;
      for (const { index, name, isText } of fromArguments)
        if (!isText && args[index]?.type === 'string')
          return refuseText(textOf(args[index]), name, owner, context);
      if (fromAddress.length > 0) {
        const values = address.match(message.address) ?? [];
        const refusal = refuseLost(values, owner, context);
        if (refusal) return refusal;
        values.forEach((value, index) => fromAddress[index]?.(data, value));
      }
      for (const { index, scale, isText, write } of fromArguments)
        write(data, isText ? textOf(args[index]) : wholeNumber((numberOf(args[index]) ?? 0) * scale));
      for (const argument of args)
        if (argument.type === 'blob' && data.rest.length === 0) data.rest = argument.value;
      return undefined;
    },
  };
}

export function compileDmxTrigger(
  trigger: TriggerOf<'dmx'>,
  store: VariableStore,
): CompiledTrigger<SignalOf<'dmx'>> {
  const { port, channel } = trigger;
  const [writeChannel, writeLevel] = [trigger.storeChannel, trigger.store].map((name) =>
    name === undefined ? undefined : store.writer(name),
  );
  return {
    kind: 'dmx',
    indexKeys: [indexKey.dmx(port, channel ?? 'any')],
    matches: ({ names, message }) => names.includes(port) && (channel ?? message.channel) === message.channel,
    accept({ message }, { locals }) {
      writeChannel?.(locals, message.channel);
      writeLevel?.(locals, message.value);
      return undefined;
    },
  };
}

export function compileHttpTrigger(
  trigger: TriggerOf<'http'>,
  store: VariableStore,
): CompiledTrigger<SignalOf<'http'>> {
  const { port, path, status } = trigger;
  const write = trigger.store === undefined ? undefined : store.writer(trigger.store);
  const writeBody =
    trigger.storeBody === undefined ? undefined : store.textWriter({ name: trigger.storeBody });
  return {
    kind: 'http',
    indexKeys: [indexKey.http(port)],
    matches: ({ names, message }) =>
      names.includes(port) &&
      (status ?? message.status) === message.status &&
      (!path || path === message.path || path === message.path.split('?')[0]),
    accept({ message }, { locals }) {
      write?.(locals, message.status);
      writeBody?.(locals, message.body ?? '');
      return undefined;
    },
  };
}
