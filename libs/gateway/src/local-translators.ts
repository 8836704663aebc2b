import {
  coalesce,
  type DeviceBytes,
  type Envelope,
  type GatewayEvent,
  type Losses,
  type SliceMessage,
} from '@rigwire/bus';
import type { DeviceMessage } from '@rigwire/outputs';
import { LocalPlayer, Paths, keyMoveOf, type Path, type Switches } from '@rigwire/runtime/local';
import { KeysDown } from './keys-down';
import { SliceReader } from './slice-reader';

/** Events that wait for the engine's answer to a barrier. One more sends them all to the engine. */
const MAX_WAITING_EVENTS = 4096;
/** Events kept to be played here if the engine does not answer. Any more are the engine's alone. */
const MAX_UNANSWERED_EVENTS = 16_384;

/** What local translators need of the link. */
export interface LocalEngine {
  readonly present: boolean;
  readonly windowMs: number;
  /** The mark of the last event whose actions have all come. */
  readonly answered: number;
  /** Gives the event's mark. */
  sendEvent(envelope: Envelope<GatewayEvent>): number;
}

/** What they need of the outputs. */
export interface LocalOutputs {
  send(action: DeviceBytes): void;
  letGo(release: DeviceBytes): void;
  /** Whether the engine holds the press that this would release. */
  heldByOthers(release: DeviceBytes): boolean;
}

/**
 * Decides for each event whether it is played here or by the engine, and keeps the two in order. The engine is
 * sent every event either way. docs/architecture.md has the rules.
 */
export class LocalTranslators {
  /** Made with the first slice that has something to play. */
  private player: LocalPlayer | undefined;
  private paths: Paths | undefined;
  private barrierKinds: readonly string[] = [];
  private running = false;
  private readonly reader = new SliceReader();
  private readonly keys = new KeysDown();
  private openInputs: readonly string[] = [];
  private sliceInputs: readonly string[] = [];
  /** The marks of the last event that was left to the engine, and of the last barrier. */
  private lastSent = 0;
  private lastBarrier = 0;
  private waiting: Envelope<GatewayEvent>[] = [];
  /** What has gone to the engine, is not answered yet, and may leave something to do here. */
  private unanswered: { envelope: Envelope<GatewayEvent>; endsLocalKey: boolean }[] = [];
  /** The mark of the last event that went to the engine, and was played here after all. */
  private lastFallback = 0;

  constructor(
    private readonly engine: LocalEngine,
    private readonly outputs: LocalOutputs,
    private readonly losses: Losses,
  ) {}

  configure({ slice: sent, switches }: Pick<SliceMessage, 'slice' | 'switches'>): void {
    const slice = this.reader.read(sent);
    if (slice) {
      this.loseInputs(this.sliceInputs, (this.sliceInputs = slice.inputs));
      const plays = slice.hearings.length > 0;
      if (plays) this.player ??= new LocalPlayer(this.outputs);
      this.player?.update(slice);
      this.paths = plays ? new Paths(slice.hearings) : undefined;
      this.barrierKinds = slice.barrierKinds;
      // What is on its way, or is held by a key that is down, may now share an output with a local translator.
      this.lastBarrier = this.lastSent;
      this.keys.sliceChanged();
    }
    this.follow(switches);
  }

  follow(switches: Switches | undefined): void {
    if (!this.running) this.lastBarrier = this.lastSent;
    this.running = switches !== undefined;
    if (!switches) return this.player?.releaseAll();
    this.paths?.setPresets(switches.presets);
    this.player?.follow(switches);
  }

  /** The engine's answers to events that `either` side may play are to be ignored, as those have been played here. */
  get hasFallenBack(): boolean {
    return this.lastFallback > this.engine.answered;
  }

  /** With `stale`, the event is too old to play, and goes to the engine to be counted. */
  take(envelope: Envelope<GatewayEvent>, stale = false): void {
    const { message } = envelope;
    const path = this.pathOf(message);
    const isBarrier = path === 'barrier' || (path === 'local' && (stale || this.releaseNeedsEngine(message)));
    const waits = this.waiting.length > 0 || (path === 'local' && this.awaitsEngine);
    if (waits && !isBarrier && this.waiting.length < MAX_WAITING_EVENTS)
      return void this.waiting.push(envelope);
    // The engine keeps these in order with the new barrier, so nothing waits for more than one round trip.
    if (waits) this.sendWaiting();
    if (path === 'local' && !waits && !isBarrier) {
      this.play(envelope);
      envelope.playedBy = 'gateway';
      this.engine.sendEvent(envelope);
    } else {
      if (path === 'local' && !stale) envelope.playedBy = 'either';
      this.leaveToEngine(envelope, waits || isBarrier);
    }
  }

  /** Call after each frame from the engine. */
  heard(): void {
    if (this.unanswered.length > 0) {
      const answered =
        this.unanswered.findLastIndex(({ envelope }) => envelope.mark <= this.engine.answered) + 1;
      // The engine has confirmed these releases. Ends any local note that a preset change has left behind them.
      for (const { envelope, endsLocalKey } of this.unanswered.splice(0, answered))
        if (endsLocalKey) this.endKey(envelope);
    }
    if (this.waiting.length === 0 || this.awaitsEngine) return;
    for (const envelope of this.waiting.splice(0)) this.take(envelope);
  }

  /** Plays what was waiting for the engine, but of what is stale only releases and latest values. */
  lostEngine(): void {
    const unanswered = this.unanswered.splice(0).map(({ envelope }) => envelope);
    const fallbacks = unanswered.filter(({ playedBy }) => playedBy === 'either');
    const limit = performance.now() - this.engine.windowMs;
    const thinned = (envelopes: Envelope<GatewayEvent>[]) =>
      coalesce(
        envelopes,
        () => this.losses.stale++,
        ({ time }) => time < limit,
      );
    this.lastFallback = fallbacks.at(-1)?.mark ?? this.lastFallback;
    for (const envelope of unanswered) if (envelope.playedBy !== 'either') this.endKey(envelope);
    for (const envelope of thinned(fallbacks)) this.play(envelope);
    // What the engine held has been released, so those keys' releases need not wait for it when it is back.
    this.keys.forgetEngine();
    for (const envelope of thinned(this.waiting.splice(0))) this.take(envelope);
  }

  /** Ends the notes of the inputs that are no longer among these. */
  keepInputs(open: readonly string[]): void {
    this.loseInputs(this.openInputs, (this.openInputs = open));
  }

  /** Someone else has ended a press. */
  ended(device: string, { bytes }: DeviceMessage): void {
    this.player?.released(device, bytes);
  }

  releaseAll(): void {
    this.player?.releaseAll();
  }

  panic(): void {
    this.player?.panic(performance.now());
  }

  /** While its answers are being ignored, the engine counts as still away. */
  private get hasEngine(): boolean {
    return this.engine.present && !this.hasFallenBack;
  }

  private get awaitsEngine(): boolean {
    return this.lastBarrier > this.engine.answered && this.hasEngine;
  }

  private loseInputs(before: readonly string[], now: readonly string[]): void {
    for (const device of before.filter((some) => !now.includes(some))) {
      this.sendWaiting();
      this.unanswered = this.unanswered.filter(({ envelope }) => midiOf(envelope)?.device !== device);
      this.player?.lose(device);
      this.keys.forget(device);
    }
  }

  private sendWaiting(): void {
    for (const envelope of this.waiting.splice(0)) {
      if (this.pathOf(envelope.message) === 'local') envelope.playedBy = 'either';
      this.leaveToEngine(envelope, true);
    }
  }

  private pathOf(event: GatewayEvent): Path {
    if (!this.paths || !this.running) return 'engine';
    if (event.type !== 'midi') return this.barrierKinds.includes(event.type) ? 'barrier' : 'engine';
    const { device, bytes } = event;
    const path = this.paths.of(device, bytes);
    if (path !== 'engine' || keyMoveOf(bytes) !== 'up') return path;
    return this.keys.wasPressedInEarlierSlice(device, bytes) ? 'barrier' : 'engine';
  }

  /** Only the engine knows what a press that it played holds, and who else holds a note that it has sent. */
  private releaseNeedsEngine(event: GatewayEvent): boolean {
    if (event.type !== 'midi' || keyMoveOf(event.bytes) !== 'up' || !this.hasEngine) return false;
    if (this.keys.wasPressed(event.device, event.bytes, 'engine')) return true;
    const releases = this.player?.releasesOf(event.device, event.bytes) ?? [];
    return releases.some(({ device, bytes }) => this.outputs.heldByOthers({ type: 'midi', device, bytes }));
  }

  private play(envelope: Envelope<GatewayEvent>): void {
    const midi = midiOf(envelope);
    if (!midi) return;
    this.player?.play(midi.device, midi.bytes, envelope.time);
    this.keys.move(midi.device, midi.bytes, 'local');
  }

  private endKey(envelope: Envelope<GatewayEvent>): void {
    const midi = midiOf(envelope);
    if (midi) this.player?.endKey(midi.device, midi.bytes);
  }

  private leaveToEngine(envelope: Envelope<GatewayEvent>, isBarrier: boolean): void {
    const midi = midiOf(envelope);
    const endsLocalKey =
      midi !== undefined &&
      keyMoveOf(midi.bytes) === 'up' &&
      this.keys.wasPressed(midi.device, midi.bytes, 'local');
    if (midi) this.keys.move(midi.device, midi.bytes, 'engine');
    this.lastSent = this.engine.sendEvent(envelope);
    if (isBarrier || endsLocalKey) this.lastBarrier = this.lastSent;
    if (!endsLocalKey && envelope.playedBy !== 'either') return;
    if (this.engine.present && this.unanswered.length < MAX_UNANSWERED_EVENTS)
      this.unanswered.push({ envelope, endsLocalKey });
    else if (endsLocalKey) this.endKey(envelope);
  }
}

function midiOf({ message }: Envelope<GatewayEvent>): DeviceBytes | undefined {
  return message.type === 'midi' ? message : undefined;
}
