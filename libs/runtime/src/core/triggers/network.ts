import type { OscArgumentMatch, TriggerOf } from '@rigwire/project';
import type { VariableStore } from '@rigwire/rules';
import { isOscAddress, type OscArgument } from '@rigwire/venue';
import { CompileError } from '../compile-error';
import { indexKey, oscFolders } from '../index-keys';
import type { SignalOf } from '../signal';
import type { CompiledTrigger } from './context';
import { compileAddress } from './osc-address';

const INT_LIMIT = 2 ** 31;

function numberOf(argument: OscArgument | undefined): number | undefined {
  return !argument || argument.type === 'string' || argument.type === 'blob' || argument.type === 'other'
    ? undefined
    : Number(argument.value);
}

export function argumentFits(
  { equals, store }: OscArgumentMatch,
  argument: OscArgument | undefined,
): boolean {
  const number = numberOf(argument);
  if (!argument || (store !== undefined && number === undefined)) return false;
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
  if (wanted.some(({ equals, store: name }) => typeof equals === 'string' && name !== undefined)) {
    throw new CompileError('A variable holds a number, so it cannot store an argument that is text.');
  }
  const address = compileAddress(trigger.address);
  const fromAddress = address.captures.map((capture) => store.writerOf(capture));
  const fromArguments = wanted.flatMap(({ store: name, scale = 1 }, index) =>
    name === undefined ? [] : { index, scale, write: store.writer(name) },
  );
  const folder = oscFolders(address.prefix).at(-1) ?? '';
  return {
    kind: 'osc',
    indexKeys: [address.exact ? indexKey.osc(port, trigger.address) : indexKey.oscFolder(port, folder)],
    matches: ({ names, message }) =>
      names.includes(port) &&
      wanted.every((match, index) => argumentFits(match, message.args[index])) &&
      address.match(message.address) !== undefined,
    accept({ message }, { locals }) {
      if (fromAddress.length > 0)
        address.match(message.address)?.forEach((value, index) => fromAddress[index]?.(locals, value));
      for (const { index, scale, write } of fromArguments) {
        const value = Math.round((numberOf(message.args[index]) ?? 0) * scale);
        write(locals, Math.max(-INT_LIMIT, Math.min(INT_LIMIT - 1, value)));
      }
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
  return {
    kind: 'http',
    indexKeys: [indexKey.http(port)],
    matches: ({ names, message }) =>
      names.includes(port) &&
      (status ?? message.status) === message.status &&
      (!path || path === message.path || path === message.path.split('?')[0]),
    accept({ message }, { locals }) {
      write?.(locals, message.status);
      return undefined;
    },
  };
}
