import { HTTP_METHODS, decodeHttp, describeHttp, encodeHttp, type HttpMessage } from '@rigwire/venue';
import type { MessageKind, Side } from '../kind';
import { printPath, quote, type LineReader } from '../lines/line-reader';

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

export const httpMessage: MessageKind<HttpMessage> = {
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
