import { MAX_HTTP_HEADERS, type ActionOf, type OscValue } from '@rigwire/project';
import {
  compileTemplate,
  isTextPlaceholder,
  parseTemplate,
  type Locals,
  type RuleHost,
  type VariableStore,
} from '@rigwire/rules';
import {
  MAX_OSC_BYTES,
  encodeDmx,
  encodeHttp,
  encodeOsc,
  lastDmxChannel,
  type OscArgument,
} from '@rigwire/venue';
import {
  escapeForHeader,
  escapeForJson,
  escapeForUrl,
  isOscAddress,
  oscAddressPart,
  withOscAddress,
} from '@rigwire/venue';
import { CompileError } from '../compile-error';
import type { CompiledAction } from './context';
import { compileNumber } from './values';

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const BODY_FORMATS = {
  json: { type: 'application/json', escape: escapeForJson },
  form: { type: 'application/x-www-form-urlencoded', escape: escapeForUrl },
  text: { type: 'text/plain; charset=utf-8', escape: (text: string) => text },
};

/** Whether JSON that begins with `text` has a string still open. */
const endsInString = (text: string) => (text.replace(/\\./gs, '').match(/"/g)?.length ?? 0) % 2 === 1;

/** Fills in `%…%` formats. Their values are escaped, and the text around them is not. In JSON, text gets its quotes. */
function compileText(
  text: string,
  escape: (value: string) => string,
  store: VariableStore,
): (locals: Locals) => string {
  const parts = parseTemplate(text).map((part, index, all) => {
    if (typeof part === 'string') return () => part;
    const render = compileTemplate([part], store);
    const before = () =>
      all
        .slice(0, index)
        .filter((one) => typeof one === 'string')
        .join('');
    if (escape === escapeForJson && isTextPlaceholder(part, store) && !endsInString(before()))
      return (locals: Locals) => JSON.stringify(render(locals));
    return (locals: Locals) => escape(render(locals));
  });
  return (locals) => parts.reduce((whole, part) => whole + part(locals), '');
}

function compileArgument(
  { type, value, scale = 1 }: OscValue,
  store: VariableStore,
): (locals: Locals, host: RuleHost) => OscArgument {
  if (type === 'string') {
    const render = compileTemplate(parseTemplate(String(value)), store);
    return (locals) => ({ type, value: render(locals) });
  }
  const read = compileNumber(typeof value === 'boolean' ? Number(value) : value, store);
  if (type === 'bool') return (locals, host) => ({ type, value: read(locals, host) !== 0 });
  return (locals, host) => ({ type, value: read(locals, host) / scale });
}

export function compileOscAction(action: ActionOf<'osc'>, store: VariableStore): CompiledAction {
  const unchanged = action.forward === true && action.address === '';
  if (!unchanged && !isOscAddress(action.address))
    throw new CompileError('Give an OSC address, such as /fader/1.');
  const address = compileText(action.address, oscAddressPart, store);
  const args = (action.arguments ?? []).map((argument) => compileArgument(argument, store));
  return ({ locals, message }, { from }, { host, sender }) => {
    const bytes = !action.forward
      ? encodeOsc({ address: address(locals), args: args.map((read) => read(locals, host)) })
      : unchanged
        ? message
        : withOscAddress(message, address(locals));
    if (bytes.length <= MAX_OSC_BYTES) sender.device('osc', from, action.port, bytes);
    else sender.warn(from, 'osc', `The OSC message has over ${MAX_OSC_BYTES} bytes, so it was not sent.`);
  };
}

export function compileDmxAction(action: ActionOf<'dmx'>, store: VariableStore): CompiledAction {
  const { bits } = action;
  const last = lastDmxChannel(bits);
  const exists = (channel: number) => channel >= 1 && channel <= last;
  const problem = (channel: number) =>
    `The DMX channel is ${channel}, but ${bits === 16 ? '16-bit ones' : 'they'} run from 1 to ${last}`;
  if (typeof action.channel === 'number' && !exists(action.channel))
    throw new CompileError(`${problem(action.channel)}.`);
  const readChannel = compileNumber(action.channel, store);
  const readValue = compileNumber(action.value, store);
  const readFade = compileNumber(action.fadeMs ?? 0, store);
  return ({ locals }, { from }, { host, sender }) => {
    const channel = readChannel(locals, host);
    if (!exists(channel)) return sender.warn(from, 'dmx', `${problem(channel)}, so nothing was sent.`);
    const bytes = encodeDmx({
      channel,
      value: readValue(locals, host),
      fadeMs: readFade(locals, host),
      bits,
    });
    sender.device('dmx', from, action.port, bytes);
  };
}

function headersOf({ headers = {} }: ActionOf<'http'>, contentType: string | undefined): [string, string][] {
  const given = Object.entries(headers);
  if (given.length > MAX_HTTP_HEADERS)
    throw new CompileError(`A request can have at most ${MAX_HTTP_HEADERS} headers.`);
  for (const [name, value] of given) {
    if (!HEADER_NAME.test(name)) throw new CompileError(`"${name}" cannot be the name of a header.`);
    if (/[^\t -~]/.test(value)) throw new CompileError(`The header ${name} must be one line of plain ASCII.`);
  }
  const hasType = given.some(([name]) => name.toLowerCase() === 'content-type');
  return hasType || contentType === undefined ? given : [...given, ['Content-Type', contentType]];
}

export function compileHttpAction(action: ActionOf<'http'>, store: VariableStore): CompiledAction {
  const { port, method = 'GET', body = '' } = action;
  if (/^[a-z][a-z\d+.-]*:\/\//i.test(action.path)) {
    throw new CompileError('Give only the path, such as /api/scene. The address belongs to the port.');
  }
  const format = BODY_FORMATS[action.bodyFormat ?? (/^\s*[{[]/.test(body) ? 'json' : 'text')];
  const path = compileText(action.path, escapeForUrl, store);
  const renderBody = compileText(body, format.escape, store);
  const headers = headersOf(action, body === '' ? undefined : format.type).map(
    ([name, value]) => [name, compileText(value, escapeForHeader, store)] as const,
  );
  return ({ locals }, { from }, { sender }) => {
    const bytes = encodeHttp({
      type: 'request',
      method,
      path: path(locals),
      headers: Object.fromEntries(headers.map(([name, render]) => [name, render(locals)])),
      body: renderBody(locals),
    });
    sender.device('http', from, port, bytes);
  };
}
