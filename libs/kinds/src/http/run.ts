import {
  compileTemplate,
  isTextPlaceholder,
  parseTemplate,
  type Locals,
  type VariableStore,
} from '@rigwire/rules';
import { encodeHttp, escapeForHeader, escapeForJson, escapeForUrl } from '@rigwire/venue';
import type { CompiledAction } from '../common/action';
import type { SignalOf } from '../common/signal';
import type { CompiledTrigger } from '../common/trigger';
import { CompileError } from '../common/values';
import type { ActionOf, TriggerOf } from '../table';

export const httpIndexKey = (port: string) => `http ${port}`;

export const MAX_HTTP_HEADERS = 32;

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
    indexKeys: [httpIndexKey(port)],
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

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const BODY_FORMATS = {
  json: { type: 'application/json', escape: escapeForJson },
  form: { type: 'application/x-www-form-urlencoded', escape: escapeForUrl },
  text: { type: 'text/plain; charset=utf-8', escape: (text: string) => text },
};

/** Whether JSON that begins with `text` has a string still open. */
const endsInString = (text: string) => (text.replace(/\\./gs, '').match(/"/g)?.length ?? 0) % 2 === 1;

/** Fills in `%…%` formats. Their values are escaped, and the text around them is not. In JSON, text gets its quotes. */
export function compileText(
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
