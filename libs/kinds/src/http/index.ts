import {
  HTTP_METHODS,
  decodeHttp,
  describeHttp,
  encodeHttp,
  type HttpMessage,
  type HttpResponse,
} from '@rigwire/venue';
import { z } from 'zod';
import { releaseField, sendAsField } from '../common/action';
import { give, joinWords, shortened, storesPhrase } from '../common/phrases';
import { MAX_TEXT_LENGTH, portSchema, storeSchema, templateSchema } from '../common/schema';
import { outside } from '../common/trigger';
import { CompileError } from '../common/values';
import type { ActionKind, MessageKind, Side, SignalKind, TriggerKind } from '../kind';
import { printPath, quote, type LineReader } from '../lines/line-reader';
import type { TriggerOf } from '../table';
import { compileHttpAction, compileHttpTrigger, httpIndexKey } from './run';

const MAX_BODY_LENGTH = 32_768;

/** The answer to a request. */
const triggerFields = z.strictObject({
  kind: z.literal('http'),
  port: portSchema,
  /** The request's path. Its query counts only if this has one. Any when absent. */
  path: z.string().max(MAX_TEXT_LENGTH).optional(),
  /** 0 is no answer. Any when absent. */
  status: z.int32().min(0).max(999).optional(),
  /** Receives the status. */
  store: storeSchema.optional(),
  /** A text variable that receives the answer's body. */
  storeBody: storeSchema.optional(),
});

/** `path`, the headers' values and `body` take `%…%` formats, whose values are escaped for their place. */
const actionFields = z.strictObject({
  kind: z.literal('http'),
  port: portSchema,
  /** GET when absent. */
  method: z.enum(HTTP_METHODS).optional(),
  path: templateSchema(MAX_TEXT_LENGTH),
  headers: z.record(z.string().max(MAX_TEXT_LENGTH), templateSchema(MAX_TEXT_LENGTH)).optional(),
  body: templateSchema(MAX_BODY_LENGTH).optional(),
  /** Sets the escaping, and Content-Type unless a header does. When absent: JSON for a body that starts with `{` or `[`, else text. */
  bodyFormat: z.enum(['json', 'form', 'text']).optional(),
  release: releaseField,
  /** For `with-key`: the request that ends it. Each is the same as the first request's when absent. */
  releasePath: templateSchema(MAX_TEXT_LENGTH).optional(),
  releaseBody: templateSchema(MAX_BODY_LENGTH).optional(),
  sendAs: sendAsField,
});

function httpTrigger({ path, status }: TriggerOf<'http'>): string {
  return joinWords(
    'HTTP',
    status === 0 ? 'no answer' : String(status ?? 'answer'),
    path && `for ${shortened(path)}`,
  );
}

export const trigger: TriggerKind<typeof triggerFields> = {
  schema: triggerFields,
  label: 'HTTP answer',
  group: 'Serial and network',
  blank: { kind: 'http', port: '' },
  words: (trigger) => `${httpTrigger(trigger)} from ${trigger.port}`,
  details: (trigger) => [storesPhrase({ status: trigger.store })],
  compile: compileHttpTrigger,
  needsEngine: 'It hears the answers to requests.',
  misses: ({ status }, signal) =>
    signal.kind === 'http' && status !== undefined
      ? outside('status', signal.message.status, status, status)
      : [],
  textStores: ({ storeBody }) => [storeBody],
};

export const action: ActionKind<typeof actionFields> = {
  schema: actionFields,
  label: 'HTTP request',
  group: 'Serial and network',
  blank: { kind: 'http', port: '', path: '' },
  words: (action) => `HTTP ${action.method ?? 'GET'} ${shortened(action.path)} to ${action.port}`,
  details: (action) =>
    Object.entries(action.headers ?? {}).map(([name, value]) => `header ${name}: ${value}`),
  compile: compileHttpAction,
  canHold: () => true,
  answered: true,
  mtProLacks: 'HTTP',
  unfinished({ path, release, releasePath, releaseBody }) {
    if (release === 'with-key' && !releasePath && releaseBody === undefined) return give('release path');
    return path ? undefined : give('path', 'Call the port’s own address');
  },
  usualSort: (action, { readsValue, isCommand }) =>
    readsValue(action) && !isCommand(action.path) ? 'level' : undefined,
  ending(action) {
    const { path, body, releasePath, releaseBody } = action;
    if (!releasePath && releaseBody === undefined)
      throw new CompileError('Give the path or the body that ends it when its key comes up.');
    return { ...action, path: releasePath || path, body: releaseBody ?? body };
  },
  endingWords: ({ releasePath, releaseBody }) => joinWords(releasePath, releaseBody),
  levelText: ({ path, body = '' }) => `${path} ${body}`,
  neverResent: true,
};

export const signal: SignalKind<{ kind: 'http'; names: readonly string[]; message: HttpResponse }> = {
  keys: (signal) => signal.names.map(httpIndexKey),
  words: (signal) => `${describeHttp(signal.message)} from "${signal.names[0]}"`,
};

const MAX_HTTP_STATUS = 999;

function readHttp(reader: LineReader, side: Side, hasMore: () => boolean): HttpMessage {
  const readMethod = () => HTTP_METHODS.find((method) => reader.accept(method.toLowerCase()));
  const readPath = () => reader.path('a path, such as /api/scene');
  if (side === 'out') {
    const method = readMethod() ?? reader.expected(`a method: ${HTTP_METHODS.join(', ')}`);
    return {
      type: 'request',
      method,
      path: readPath(),
      headers: {},
      body: hasMore() ? reader.name('the body') : '',
    };
  }
  if (reader.accept('perform'))
    return { type: 'perform', name: reader.name('the name to perform'), parameters: reader.parameters() };
  const status = reader.within('a status', 0, MAX_HTTP_STATUS);
  return {
    type: 'response',
    method: readMethod() ?? 'GET',
    path: readPath(),
    status,
    ...(hasMore() && { body: reader.name('the body') }),
  };
}

function printHttp(message: HttpMessage): string {
  if (message.type === 'perform') return ['perform', quote(message.name), ...message.parameters].join(' ');
  const target = `${message.method} ${printPath(message.path)}`;
  if (message.type === 'response')
    return `${message.status} ${target}${message.body ? ` ${quote(message.body)}` : ''}`;
  return message.body === '' ? target : `${target} ${quote(message.body)}`;
}

export const message: MessageKind<HttpMessage> = {
  decode: decodeHttp,
  words: describeHttp,
  read: (reader, side, hasMore) => encodeHttp(readHttp(reader, side, hasMore)),
  // A request's headers are left out, since they may hold a secret.
  print: (message, side) =>
    (message.type === 'request') === (side === 'out') ? printHttp(message) : undefined,
  fields: (message) =>
    message.type === 'request' ? { method: message.method, path: message.path, body: message.body } : {},
  signal: (message, names) => (message.type === 'response' ? { kind: 'http', names, message } : undefined),
  performs: (message) => (message.type === 'perform' ? message : undefined),
};
