import { liveRequestSchema, type LiveMessage, type LiveRequest } from '@rigwire/api';
import { parseScriptEvent, type RigEvent } from '@rigwire/kinds';
import { NoteTracker } from '@rigwire/outputs';
import type { WebSocket } from 'ws';
import type { RigControl } from '../../playback';
import type { CaptureKind } from '../../ports';
import { Refusal } from '../../refusal';
import { playControl, type Feed } from '../../watch';
import { failureOf } from '../failure.filter';
import { ActivityStream } from './activity';

/** A browser that has left this much unread is cut off; it reconnects and starts afresh. */
const MAX_UNSENT_BYTES = 64 * 1024 * 1024;
const MAX_PORTS_PLAYED = 64;
const MAX_FIRED = 64;
const MAX_HELD = 64;

/** One browser's WebSocket. */
export class LiveSession {
  readonly activity: ActivityStream;
  capturing: readonly CaptureKind[] = [];
  focused = false;
  discovering = false;
  wantsPlacements = false;
  /** The translators that Fire is holding down. */
  private readonly fired = new Set<string>();
  /** What lets go of each button of a drawing that is down. */
  private readonly held = new Map<string, RigEvent>();
  private answered = true;
  private readonly played = new Map<string, NoteTracker>();

  constructor(
    private readonly socket: WebSocket,
    private readonly rig: RigControl,
    feed: Feed,
    /** One of `capturing`, `focused`, `discovering` and `wantsPlacements` has changed. */
    private readonly changed: () => void,
  ) {
    this.activity = new ActivityStream(rig, feed, (activity) => this.send(activity));
    socket.on('message', (data: Buffer) => this.receive(data));
    socket.on('pong', () => (this.answered = true));
    socket.on('error', () => socket.terminate());
  }

  send(message: LiveMessage): void {
    if (this.socket.bufferedAmount > MAX_UNSENT_BYTES) this.socket.terminate();
    else this.socket.send(JSON.stringify(message));
  }

  /** Ends a connection that has not answered since the last call, as a tablet that has left the network. */
  check(): void {
    if (!this.answered) return this.socket.terminate();
    this.answered = false;
    this.socket.ping();
  }

  /** A tab that closes with a key held must not leave its note sounding. */
  end(): void {
    this.activity.close();
    for (const [port, notes] of this.played) {
      for (const bytes of notes.release()) this.rig.handle({ type: 'midi', port, bytes });
    }
    for (const translator of this.fired) this.rig.handle({ type: 'fire', translator, down: false });
    for (const release of this.held.values()) this.rig.handle(release);
    this.socket.terminate();
  }

  private receive(data: Buffer): void {
    try {
      const request = liveRequestSchema.parse(JSON.parse(data.toString()));
      if (request.type === 'next') return this.activity.next();
      if (request.type === 'send') return this.play(request.line);
      if (request.type === 'play') return this.playControl(request);
      if (request.type === 'surface') return this.activity.watchSurface(request.port);
      if (request.type === 'capture') this.capturing = request.kinds;
      else if (request.type === 'discover') this.discovering = request.on;
      else if (request.type === 'placements') this.wantsPlacements = request.on;
      else this.focused = request.focused;
      this.changed();
    } catch (error) {
      this.send({ type: 'error', message: failureOf(error).message });
    }
  }

  private playControl({ port, path, value }: Extract<LiveRequest, { type: 'play' }>): void {
    const { press, release } = playControl(this.rig.runtime.project, port, path, value);
    const key = JSON.stringify([port, path]);
    if (!release) this.held.delete(key);
    else if (this.held.size < MAX_HELD) this.held.set(key, release);
    else throw new Refusal('invalid', 'Too many buttons are held.');
    this.rig.handle(press);
  }

  private play(line: string): void {
    const event = parseScriptEvent(line);
    if (event.type === 'midi') {
      if (!this.played.has(event.port) && this.played.size < MAX_PORTS_PLAYED)
        this.played.set(event.port, new NoteTracker());
      this.played.get(event.port)?.observe(event.bytes);
    }
    if (event.type === 'fire' && event.down === false) this.fired.delete(event.translator);
    else if (event.type === 'fire' && event.value === undefined && this.fired.size < MAX_FIRED)
      this.fired.add(event.translator);
    this.rig.handle(event);
  }
}
