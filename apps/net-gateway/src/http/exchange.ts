import { Agent as HttpAgent, request as httpRequest, type IncomingMessage } from 'node:http';
import { Agent as HttpsAgent, request as httpsRequest } from 'node:https';
import { MAX_HTTP_BODY_BYTES, type HttpRequest } from '@rigwire/venue';
import type { DeviceContext } from '../device';
import { Login } from './login';

const MAX_REDIRECTS = 3;
const REDIRECTS = [301, 302, 303, 307, 308];

export interface Answer {
  status: number;
  body: string;
}

interface Response extends Answer {
  headers: IncomingMessage['headers'];
}

/** A 302 or 303 says where the result is, so the request has been carried out. Browsers take a POST's 301 so too. */
function redirected(request: HttpRequest, status: number): HttpRequest {
  const done = status === 302 || status === 303 || (status === 301 && request.method === 'POST');
  return done && request.method !== 'HEAD' ? { ...request, method: 'GET', body: '' } : request;
}

/** Gets one request its answer from one server, through a login and redirects. */
export class Exchange {
  /** It keeps no connection: a request sent on one that the server is closing would be lost, and cannot be repeated. */
  private readonly agent: HttpAgent;
  private readonly login: Login | undefined;

  constructor(
    private readonly context: DeviceContext,
    private readonly base: URL,
    password: string | undefined,
  ) {
    this.login = password ? new Login(password) : undefined;
    this.agent = new (base.protocol === 'https:' ? HttpsAgent : HttpAgent)({ keepAlive: false });
  }

  /** A redirect is followed only to the same scheme, host and port, and never to an address that has been asked. */
  async ask(request: HttpRequest, url: URL, signal: AbortSignal, asked: string[] = []): Promise<Answer> {
    let response = await this.send(request, url, signal);
    // A request that was refused has done nothing, so it can be sent again.
    if (response.status === 401 && this.login?.challenged(response.headers['www-authenticate']))
      response = await this.send(request, url, signal);
    const { status, headers } = response;
    if (!REDIRECTS.includes(status) || !headers.location || asked.length === MAX_REDIRECTS) return response;
    const target = URL.canParse(headers.location, url.href) ? new URL(headers.location, url) : undefined;
    if (target?.origin !== this.base.origin) {
      this.context.warn(
        'redirect',
        'The server redirects to another host, port or scheme, which is not followed.',
      );
      return response;
    }
    const places = [...asked, url.pathname + url.search];
    if (places.includes(target.pathname + target.search)) return response;
    return this.ask(redirected(request, status), target, signal, places);
  }

  close(): void {
    this.agent.destroy();
  }

  /** Resolves when the answer has ended, or has reached the limit. */
  private send({ method, headers, body }: HttpRequest, url: URL, signal: AbortSignal): Promise<Response> {
    return new Promise((resolve, reject) => {
      const send = url.protocol === 'https:' ? httpsRequest : httpRequest;
      const request = send(url, { method, headers, signal, agent: this.agent }, (response) => {
        const chunks: Buffer[] = [];
        let received = 0;
        request.off('error', reject).on('error', () => undefined);
        response.on('error', () => undefined);
        response.on('data', (chunk: Buffer) => {
          chunks.push(chunk);
          if ((received += chunk.length) <= MAX_HTTP_BODY_BYTES) return;
          this.context.warn('body', `An answer was cut to its first ${MAX_HTTP_BODY_BYTES} bytes.`);
          response.destroy();
        });
        response.on('close', () => {
          const text = new TextDecoder().decode(
            Buffer.concat(chunks, Math.min(received, MAX_HTTP_BODY_BYTES)),
          );
          resolve({ status: response.statusCode ?? 0, headers: response.headers, body: text });
        });
      });
      request.on('error', reject);
      const authorization = this.login?.authorization(method, url.pathname + url.search);
      if (authorization) request.setHeader('Authorization', authorization);
      if (body) request.setHeader('Content-Length', Buffer.byteLength(body));
      // Given text, Node would write the headers in its encoding too.
      request.end(body ? Buffer.from(body) : undefined);
    });
  }
}
