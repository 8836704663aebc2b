import { printEvent, printNamed, type Output, type RigEvent } from '@rigwire/kinds';
import { parseGlobal } from '@rigwire/rules';
import type { Runtime } from '@rigwire/runtime';
import { placeOf, printOutput } from './outputs';
import { MAX_WAIT_MS, SCRIPT_VERSION, onScriptClock, shownTime } from './script';

/** Past this much text that nobody has read, the recording ends and says so. */
const MAX_UNREAD_CHARACTERS = 32 * 1024 * 1024;
const DEFAULT_READ_CHARACTERS = 128 * 1024;

/**
 * Writes a runtime's starting state and input as a script, with what it sent as `expect` lines.
 * Call `event` just before each `runtime.handle`, and `output` from the runtime's sink.
 */
export class Recorder {
  private unread = '';
  /** The time that the script has reached. */
  private clock = 0;
  /** Outputs that fell due after `clock`. They are written, after their wait, once that instant is over. */
  private held = '';
  private heldUntil = 0;
  private sentAny = false;
  private ended = false;

  constructor(
    private readonly runtime: Runtime,
    private readonly startTime: number,
  ) {
    runtime.advance(startTime);
    this.unread =
      `# Recorded by Rigwire. Replay it with "rigwire simulate", or check it with "rigwire test".\n` +
      `version ${SCRIPT_VERSION}\nrestore ${JSON.stringify(runtime.snapshot(startTime))}\n`;
  }

  /** True once the recording has ended and all of it has been read. */
  get finished(): boolean {
    return this.ended && this.unread === '';
  }

  /** Runs what is due first, as the engine does, so that each output is written after its cause. */
  event(event: RigEvent, time: number): void {
    if (this.ended || changesNothing(event, this.runtime)) return;
    this.runtime.advance(time);
    if (this.unread.length > MAX_UNREAD_CHARACTERS) return this.stop(time, 'It was not read fast enough.');
    this.waitUntil(this.sinceStart(time));
    this.unread += `${printEvent(event)}\n`;
  }

  output(output: Output, time: number): void {
    if (this.ended || output.type === 'log') return;
    const at = this.sinceStart(time);
    if (this.held !== '' && at > this.heldUntil) {
      this.waitUntil(this.heldUntil);
      if (this.unread.length > MAX_UNREAD_CHARACTERS) return this.end('It was not read fast enough.');
    }
    const { host, window } = placeOf(output);
    const later = at > this.clock;
    const details = printNamed('window', window) + printNamed('host', host) + (later ? ` at ${at}` : '');
    const lines = printOutput(output).reduce((text, line) => `${text}expect ${line}${details}\n`, '');
    this.sentAny = true;
    if (later) {
      this.held += lines;
      this.heldUntil = at;
    } else {
      this.unread += lines;
    }
  }

  /** Ends the script at `time`. Call it before an edit or a restart too, with that as the `reason`. */
  stop(time: number, reason?: string): void {
    if (this.ended) return;
    this.runtime.advance(time);
    if (this.ended) return;
    this.waitUntil(this.sinceStart(time));
    if (!this.sentAny) this.unread += 'expect nothing\n';
    for (const [name, value] of Object.entries(this.runtime.state().variables)) {
      this.unread += `expect ${name} = ${JSON.stringify(value)}\n`;
    }
    this.end(reason);
  }

  /** Takes the next stretch of the script: whole lines, unless one line is longer than `most`. */
  read(most = DEFAULT_READ_CHARACTERS): { text: string; more: boolean } {
    const lineEnd = this.unread.lastIndexOf('\n', most - 1) + 1;
    const splitsPair = /[\ud800-\udbff]/.test(this.unread.charAt(most - 1));
    const text = this.unread.slice(0, lineEnd || (splitsPair ? most + 1 : most));
    this.unread = this.unread.slice(text.length);
    return { text, more: this.unread !== '' };
  }

  private end(reason: string | undefined): void {
    if (reason) this.unread += `# The recording ended here. ${reason.replace(/\s+/g, ' ')}\n`;
    this.ended = true;
  }

  /** Both times are rounded as the runtime rounds them, so that a replay meets the very same intervals. */
  private sinceStart(time: number): number {
    return shownTime(shownTime(time) - shownTime(this.startTime));
  }

  private waitUntil(until: number): void {
    while (this.clock < until) {
      const ms = Math.min(onScriptClock(until - this.clock), MAX_WAIT_MS);
      this.unread += `wait ${ms}\n`;
      this.clock = ms === MAX_WAIT_MS ? onScriptClock(this.clock + ms) : until;
    }
    this.unread += this.held;
    this.held = '';
  }
}

/** Such an event does nothing on a live rig, and a script would refuse its line. */
function changesNothing(event: RigEvent, runtime: Runtime): boolean {
  if (event.type === 'variable')
    return !parseGlobal(event.name) || runtime.variable(event.name) === undefined;
  if (event.type === 'preset') return runtime.project.presets[event.preset] === undefined;
  return 'bytes' in event && event.bytes.length === 0;
}
