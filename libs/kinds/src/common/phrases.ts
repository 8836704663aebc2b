import { isModifier } from '../keys/names';
import { parseKeys } from '../keys/notation';
import type { Detail, Need } from '../kind';
import { ALL_PORTS, type PresetRef, type Value } from './schema';

const MAX_SHOWN_LENGTH = 60;

export function joinWords(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(' ');
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** One line, short enough for a row in a list. */
export function shortened(text: string): string {
  const line = text.replace(/[\r\n]+/g, ' ');
  if (line.length <= MAX_SHOWN_LENGTH) return line;
  return `${line.slice(0, MAX_SHOWN_LENGTH).replace(/[\ud800-\udbff]$/, '')}…`;
}

export function quoted(text: string): string {
  return `"${shortened(text)}"`;
}

export function portNames(ports: readonly string[]): string {
  return ports.map((port) => (port === ALL_PORTS ? 'all ports' : port)).join(', ');
}

export function portsPhrase(word: 'from' | 'to', ports: readonly string[] | undefined): string | undefined {
  return ports?.length ? `${word} ${portNames(ports)}` : undefined;
}

export function hostPhrase(host: string | undefined): string | undefined {
  return host && `on ${host}`;
}

export function presetPhrase(ref: PresetRef | undefined): string {
  if (!ref) return 'preset (not set)';
  return 'name' in ref ? `preset ${quoted(ref.name)}` : `preset ${ref.number}`;
}

export function parametersPhrase(parameters: readonly Value[] | undefined): string | undefined {
  return parameters?.length ? `with ${parameters.join(', ')}` : undefined;
}

/** `Ctrl(Shift(S))` reads as Ctrl+Shift+S. Anything but a plain chord stays in its own notation. */
export function keysPhrase(keys: string): string {
  const parsed = parseKeys(keys);
  if ('error' in parsed) return shortened(keys);
  const { steps } = parsed;
  if (steps.length === 0) return '(no keys)';
  const half = steps.length / 2;
  const pressed = steps.slice(0, half).flatMap((step) => ('key' in step && step.down ? [step.key] : []));
  const released = steps.slice(half).flatMap((step) => ('key' in step && !step.down ? [step.key] : []));
  const isChord =
    pressed.length === half &&
    pressed.slice(0, -1).every(isModifier) &&
    pressed.every((key) => released.includes(key));
  return isChord ? pressed.join('+') : shortened(keys);
}

export const labelled = (label: string, value: string | number | undefined) =>
  value !== undefined && value !== '' && `${label} ${value}`;

export function storesPhrase(variables: Record<string, string | undefined>): Detail {
  const stores = Object.entries(variables).flatMap(([field, name]) => (name ? `${field} in ${name}` : []));
  return stores.length > 0 && `stores ${stores.join(', ')}`;
}

export const give = (what: string, without?: string): Need => ({ question: `Give the ${what}.`, without });
export const giveOrCapture = (what: string): Need => give(`${what}, or capture it`, `Use any ${what}`);
