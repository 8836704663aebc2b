import { encodeOsc, isOscAddress } from '@rigwire/venue';
import { AddressError, type Address, type Endpoint } from '../address';
import { RETRY_MS, type DeviceContext } from '../device';
import { noAnswerProblem } from '../sockets/problems';

/** An X32 stops sending ten seconds after the last one. */
export const KEEP_ALIVE_MS = 8000;
/** A device that has been quiet for this long is asked each second whether it is there. */
const QUIET_MS = 10_000;
/** After this many questions with no answer, it is missing. */
const MAX_QUESTIONS = 3;
/** A message that breaks a silence this soon after a keep-alive is the answer to it. */
const ANSWER_MS = 1000;
/** Keep-alives that get no answer, and what their devices do answer. */
const QUESTIONS = new Map([['/xremote', '/info']]);

/** Throws an `AddressError` for a `keepalive` option that cannot be used. */
export function keepAliveOf({
  remote,
  options: { keepalive },
}: Address): { address: string; remote: Endpoint } | undefined {
  if (keepalive === undefined) return undefined;
  if (!remote) throw new AddressError('"keepalive" needs a host to send it to.');
  if (keepalive.startsWith('/') && isOscAddress(keepalive) && !keepalive.includes(' '))
    return { address: keepalive, remote };
  throw new AddressError('"keepalive" takes an OSC address with no arguments, such as /xremote.');
}

/** Repeats a port's keep-alive, and shows a device that has stopped answering as missing until it is heard again. */
export class KeepAlive {
  private readonly message: Uint8Array;
  private readonly question: Uint8Array | undefined;
  /** Silence from a device that has never answered is no sign. */
  private answers: boolean;
  private sentAt = -Infinity;
  private heardAt = -Infinity;
  private questions = 0;
  private repeating: NodeJS.Timeout | undefined;
  private asking: NodeJS.Timeout | undefined;

  constructor(
    private readonly context: DeviceContext,
    private readonly to: { address: string; remote: Endpoint },
    private readonly send: (message: Uint8Array) => void,
  ) {
    const question = QUESTIONS.get(to.address);
    this.message = encodeOsc({ address: to.address, args: [] });
    this.question = question === undefined ? undefined : encodeOsc({ address: question, args: [] });
    this.answers = question !== undefined;
    context.onOpen = () => this.start();
  }

  /** Call for each message from the device, before it is passed on. False for the answer to a question of this port's own. */
  heard(message: Buffer): boolean {
    const { question, questions } = this;
    const now = performance.now();
    this.answers ||= now - this.sentAt < ANSWER_MS && this.sentAt - this.heardAt > ANSWER_MS;
    this.heardAt = now;
    if (questions === 0) this.asking?.refresh();
    else if (questions > MAX_QUESTIONS) this.context.setState('open');
    else this.awaitSilence();
    return !(
      question &&
      questions > 0 &&
      message.indexOf(question.subarray(0, question.indexOf(0) + 1)) === 0
    );
  }

  stop(): void {
    this.context.onOpen = undefined;
    clearTimeout(this.repeating);
    clearTimeout(this.asking);
  }

  private start(): void {
    this.awaitSilence();
    this.repeat();
  }

  private repeat(): void {
    clearTimeout(this.repeating);
    if (this.context.state !== 'open') return;
    this.sentAt = performance.now();
    this.send(this.message);
    this.repeating = setTimeout(() => this.repeat(), KEEP_ALIVE_MS);
  }

  private awaitSilence(): void {
    this.questions = 0;
    clearTimeout(this.asking);
    this.asking = setTimeout(() => this.ask(), QUIET_MS);
  }

  private ask(): void {
    const { context } = this;
    const silent = noAnswerProblem(this.to.remote);
    // A connection that is down has its own problem, and starts this afresh when it opens.
    if (!this.answers || (context.state !== 'open' && context.problem !== silent)) return;
    if (++this.questions > MAX_QUESTIONS) context.setState('missing', silent);
    this.send(this.question ?? this.message);
    this.asking = setTimeout(() => this.ask(), RETRY_MS);
  }
}
