import { setTimeout as sleep } from 'node:timers/promises';
import { within } from '@rigwire/bus';
import { errorMessage } from '@rigwire/home';
import type { Role } from '@rigwire/kinds';
import { sortOf, type DeviceMessage } from '@rigwire/outputs';
import { decodeHttp, describeHttp, encodeHttp, type HttpRequest } from '@rigwire/venue';
import { RETRY_MS, type Device, type DeviceContext } from '../device';
import { MessageQueue, isLasting } from '../message-queue';
import { connectionProblem, noAnswerProblem } from '../sockets/problems';
import { RateLimit } from '../sockets/rate-limit';
import { connectTcp } from '../sockets/tcp';
import { Exchange, type Answer } from './exchange';
import { checkHeaders, serverOf, urlFor } from './request';

/** For a request, its login and its redirects together. */
const ANSWER_LIMIT_MS = 5000;
/** A cue that has waited this long for its turn is dropped. The time that levels took does not count. */
const MAX_WAIT_MS = 3000;
/** A level waits this long for a server that is away. A release waits until it is back. */
const MAX_AWAY_MS = 10_000;
/** How often a level or a release is sent to a server that is there and gives no answer. */
const MAX_TRIES = 3;
export const MAX_QUEUED_CUES = 64;
const MAX_REQUEST_BYTES = 64 * 1024;
const REQUESTS_PER_SECOND = 100;
const PAUSE_MS = 10;
const DRAIN_MS = 1500;
const NO_ANSWER: Answer = { status: 0, body: '' };

interface Job extends DeviceMessage {
  request: HttpRequest;
  url: URL;
  /** By `cueClock`. */
  queuedAt: number;
  tries: number;
}

/** `http://` and `https://`: sends one request at a time, in order, and reports each one's answer. */
export class HttpClient implements Device {
  private readonly exchange: Exchange;
  private readonly limit = new RateLimit(REQUESTS_PER_SECOND, REQUESTS_PER_SECOND);
  private readonly queue = new MessageQueue<Job>({
    maxMessages: MAX_QUEUED_CUES,
    maxBytes: MAX_QUEUED_CUES * MAX_REQUEST_BYTES,
    overflowed: () => this.dropForSlowness(),
  });
  private spentOnLevelsMs = 0;
  /** Why the last request had no answer. The server is then looked for before the next. */
  private doubt: string | undefined;
  private working: Promise<void> | undefined;
  private retry: NodeJS.Timeout | undefined;
  private closed = false;

  constructor(
    private readonly context: DeviceContext,
    private readonly base: URL,
    password: string | undefined,
  ) {
    this.exchange = new Exchange(context, base, password);
    context.setState('open');
  }

  get sending(): boolean {
    return this.working !== undefined || !this.queue.empty;
  }

  send(bytes: Uint8Array, role?: Role): void {
    const request = bytes.length <= MAX_REQUEST_BYTES ? decodeHttp(bytes) : undefined;
    if (request?.type !== 'request')
      return this.context.drop(
        'malformed',
        `Dropped a request that is unreadable, or over ${MAX_REQUEST_BYTES} bytes.`,
      );
    try {
      checkHeaders(request.headers);
      const url = urlFor(this.base, request.path);
      this.queue.add({ type: 'http', bytes, role, request, url, queuedAt: this.cueClock(), tries: 0 });
    } catch (error) {
      return this.context.drop('malformed', `Dropped ${describeHttp(request)}: ${errorMessage(error)}`);
    }
    this.start();
  }

  release(): void {
    this.queue.dropCues();
  }

  async close(): Promise<void> {
    if (this.working) await within(DRAIN_MS, this.working);
    this.closed = true;
    clearTimeout(this.retry);
    this.context.drop('undeliverable', undefined, this.queue.clear());
    this.exchange.close();
  }

  /** Milliseconds that stand still while the server answers levels. */
  private cueClock(): number {
    return performance.now() - this.spentOnLevelsMs;
  }

  private dropForSlowness(): void {
    this.context.drop('overflow', 'The server cannot keep up, so the oldest requests are being dropped.');
  }

  private start(): void {
    clearTimeout(this.retry);
    this.working ??= this.work();
  }

  private async work(): Promise<void> {
    do {
      while (!this.limit.take()) await sleep(PAUSE_MS);
      if (this.doubt && !(await this.findServer(this.doubt))) break;
      const job = this.queue.next();
      await (job && this.perform(job));
    } while (!this.closed && (this.doubt !== undefined || !this.queue.empty));
    this.working = undefined;
    if (this.doubt && !this.closed) this.retry = setTimeout(() => this.start(), RETRY_MS);
  }

  /** Connects and hangs up, which makes no server do anything. While that fails, the port is missing. */
  private async findServer(doubt: string): Promise<boolean> {
    const { context } = this;
    const server = serverOf(this.base);
    const error = await new Promise((resolve) => {
      const socket = connectTcp(server, resolve).once('connect', () => socket.destroy());
    });
    if (this.closed) return false;
    if (error === undefined) {
      this.doubt = undefined;
      if (context.state === 'open') context.warn('answer', doubt);
      context.setState('open');
      return true;
    }
    context.setState('missing', connectionProblem(error, server));
    const stale = this.cueClock() - MAX_AWAY_MS;
    const lost = this.queue.take(({ sort, message }) =>
      sort === 'level' ? message.queuedAt < stale : sort !== 'release',
    );
    context.drop('undeliverable', undefined, lost.length);
    for (const { request, tries } of lost) if (tries === 0) this.report(request, NO_ANSWER);
    return false;
  }

  private async perform(job: Job): Promise<void> {
    const { context } = this;
    const [sort, startedAt] = [sortOf(job), performance.now()];
    if (!isLasting(sort) && this.cueClock() - job.queuedAt > MAX_WAIT_MS) return this.dropForSlowness();
    const signal = AbortSignal.timeout(ANSWER_LIMIT_MS);
    job.tries++;
    try {
      const answer = await this.exchange.ask(job.request, job.url, signal);
      if (sort === 'level') this.spentOnLevelsMs += performance.now() - startedAt;
      if (answer.status >= 400)
        context.warn('status', `The server answered ${answer.status} to ${describeHttp(job.request)}.`);
      this.report(job.request, answer);
    } catch (error) {
      const server = serverOf(this.base);
      this.doubt = signal.aborted ? noAnswerProblem(server) : connectionProblem(error, server);
      if (isLasting(sort) && job.tries < MAX_TRIES && !this.closed) this.queue.putBack(job);
      else context.drop('undeliverable');
      if (job.tries === 1) this.report(job.request, NO_ANSWER);
    }
  }

  private report({ method, path }: HttpRequest, { status, body }: Answer): void {
    this.context.emit(
      'http',
      encodeHttp({ type: 'response', method, path, status, body: body || undefined }),
    );
  }
}
