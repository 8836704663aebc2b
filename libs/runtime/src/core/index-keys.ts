import { toHex } from '@rigwire/midi';
import { unsided } from './inputs/keyboard';
import type { NamedSignal } from './signal';

/** A program's name without its folder, its ending or its case. */
export function programName(application: string): string {
  const name = application.split(/[\\/]/).findLast(Boolean) ?? '';
  return name.toLowerCase().replace(/\.(app|exe)$/, '');
}

const MAX_OSC_FOLDERS = 8;

/** The beginnings of an address that end in a slash, shortest first, after the empty one. */
export function oscFolders(address: string): string[] {
  const folders = [''];
  for (
    let at = address.indexOf('/');
    at >= 0 && folders.length <= MAX_OSC_FOLDERS;
    at = address.indexOf('/', at + 1)
  )
    folders.push(address.slice(0, at + 1));
  return folders;
}

/** The names under which triggers are filed and signals are looked up. */
export const indexKey = {
  parameter: (selector: number, parameter: number) => `parameter ${selector} ${parameter}`,
  sysex: (prefix: ArrayLike<number>) => `sysex ${toHex(prefix)}`,
  serial: (port: string, lastByte: number | 'any') => `serial ${lastByte} ${port}`,
  serialMessage: (port: string, firstByte: number | 'any') => `message ${firstByte} ${port}`,
  osc: (port: string, address: string) => `osc ${address} ${port}`,
  oscFolder: (port: string, folder: string) => `osc in ${folder} ${port}`,
  dmx: (port: string, channel: number | 'any') => `dmx ${channel} ${port}`,
  http: (port: string) => `http ${port}`,
  key: (key: string) => `key ${unsided(key)}`,
  text: (text: string) => `text ${text.slice(-1)}`,
  timer: (name: string) => `timer ${name}`,
  perform: (name: string) => `perform ${name}`,
  variable: (name: string) => `variable ${name}`,
  preset: (preset: number | 'any') => `preset ${preset}`,
  presetNamed: (name: string) => `preset named ${name}`,
  port: (port: string) => `port ${port}`,
  focus: (application: string) => `focus ${programName(application)}`,
};

export function indexKeysOf(signal: NamedSignal): string[] {
  switch (signal.kind) {
    case 'serial':
      if ('message' in signal) {
        const [first = 0] = signal.message;
        return signal.names.flatMap((port) => [
          indexKey.serialMessage(port, first),
          indexKey.serialMessage(port, 'any'),
        ]);
      }
      return signal.names.flatMap((port) => [
        indexKey.serial(port, signal.byte),
        indexKey.serial(port, 'any'),
      ]);
    case 'osc': {
      const { address } = signal.message;
      const folders = oscFolders(address);
      return signal.names.flatMap((port) => [
        indexKey.osc(port, address),
        ...folders.map((folder) => indexKey.oscFolder(port, folder)),
      ]);
    }
    case 'dmx':
      return signal.names.flatMap((port) => [
        indexKey.dmx(port, signal.message.channel),
        indexKey.dmx(port, 'any'),
      ]);
    case 'http':
      return signal.names.map(indexKey.http);
    case 'keys':
      return [indexKey.key(signal.key), indexKey.text(signal.typed)];
    case 'timer':
      return [indexKey.timer(signal.name)];
    case 'perform':
      return [indexKey.perform(signal.name)];
    case 'variable':
      return [indexKey.variable(signal.name)];
    case 'preset':
      return [
        indexKey.preset(signal.preset),
        indexKey.preset('any'),
        indexKey.presetNamed(signal.name ?? ''),
      ];
    case 'project':
    case 'processing':
      return [signal.kind];
    case 'port':
      return ['', ...signal.names].map(indexKey.port);
    case 'focus':
      return [indexKey.focus(''), indexKey.focus(signal.application)];
  }
}
