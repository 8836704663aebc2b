// What keeps a project's request at the server, and under the path, that the rig's owner named.
import { validateHeaderName, validateHeaderValue } from 'node:http';
import { addressOf, schemeOf } from '@rigwire/bus/contract';
import { AddressError, PASSWORD_IN_ADDRESS, type Endpoint } from '../address';

/** These say which server is meant, or where one request ends and the next begins. */
const RESERVED_HEADERS = ['host', 'content-length', 'transfer-encoding', 'connection', 'upgrade', 'expect'];

/** Reads `http://HOST:PORT/PATH`, or a WebSocket's address, which may have a query. The slashes after the scheme may be left out. */
export function parseBaseUrl(device: string): URL {
  const scheme = schemeOf(device);
  // The scheme comes twice when a whole address is pasted into the studio's form.
  const text = `${scheme}://${addressOf(device).replace(new RegExp(`^(${scheme}:)?//`), '')}`;
  if (!URL.canParse(text) || /^\w+:\/\/(http|ws)s?:\//.test(text))
    throw new AddressError(`It is not a web address, such as ${scheme}://192.168.1.20:8080/api.`);
  const url = new URL(text);
  if (url.username || url.password || url.searchParams.has('password'))
    throw new AddressError(PASSWORD_IN_ADDRESS);
  if (text.includes('#')) throw new AddressError('It cannot have a #.');
  if (scheme.startsWith('http') && text.includes('?'))
    throw new AddressError("It cannot have a ?. A query goes in the action's path.");
  return url;
}

export function serverOf({ hostname, port, protocol }: URL): Endpoint {
  return {
    host: hostname.replace(/^\[|\]$/g, ''),
    port: Number(port) || (protocol.endsWith('s:') ? 443 : 80),
  };
}

/** The base with an action's path and query added. Throws for a path that would climb out of the base. */
export function urlFor(base: URL, target: string): URL {
  const [, path = '', query = ''] = /^([^?]*)\??(.*)$/s.exec(target) ?? [];
  // The URL parser takes a backslash for a slash, %2e for a dot, and leaves out tabs and line ends.
  if (/(^|[/\\])(\.|%2e){1,2}([/\\]|$)|\p{Cc}/iu.test(path))
    throw new Error('A path cannot have a control character, or "." or ".." as a part.');
  const url = new URL(base);
  if (path) url.pathname = `${base.pathname.replace(/\/$/, '')}/${path.replace(/^\//, '')}`;
  url.search = query;
  return url;
}

/** Throws for a header that an action may not send. The reason never repeats a value. */
export function checkHeaders(headers: Record<string, string>): void {
  for (const [name, value] of Object.entries(headers)) {
    validateHeaderName(name);
    validateHeaderValue(name, value);
    if (RESERVED_HEADERS.includes(name.toLowerCase()))
      throw new Error(`Rigwire sets the ${name} header itself.`);
  }
}
