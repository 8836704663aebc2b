import type { Problem } from '@rigwire/kinds';
import { createProject } from '@rigwire/project';
import { expect } from 'vitest';
import { checkProject, type HostOptions } from '../check';

export const SKIP = 'exit rules, skip Outgoing Action';
export const raw = (bytes: string, more = {}) => ({ kind: 'raw-midi', bytes, ...more });
export const midi = (type: string, fields = {}) => ({ kind: 'midi', type, ...fields });
export const keys = (mode: string, text: string, more = {}) => ({ kind: 'keys', mode, keys: text, ...more });
export const timer = (name: string, action?: string) => ({
  kind: 'timer',
  name,
  ...(action && { do: action }),
});
export const on = (incoming: object, more = {}) => ({ incoming, ...more });
export const note = (more: object) => on(raw('90 3C 7F'), more);

const show = ({ severity, where, line, column, message }: Problem) =>
  `${severity} ${where}${line ? `:${line}:${column}` : ''} ${message}`;
export const checkAll = (parts: object, options?: HostOptions) =>
  checkProject(createProject(parts), options).map(show);
export const check = (...translators: object[]) => checkAll({ presets: [{ translators }] });
export const like = (...patterns: RegExp[]) => patterns.map((pattern) => expect.stringMatching(pattern));
