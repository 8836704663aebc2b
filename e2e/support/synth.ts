/** What a synth would be sounding after some messages. It shares no code with Rigwire's own record. */
export class Synth {
  private readonly down = new Set<number>();

  observe([status = 0, number = 0, value = 0]: Iterable<number>): void {
    const type = status & 0xf0;
    const isPedal = type === 0xb0 && [64, 66, 69].includes(number);
    if (!isPedal && type !== 0x80 && type !== 0x90) return;
    const release = ((isPedal ? status : status & 0x8f) << 8) | number;
    if (isPedal ? value >= 64 : type === 0x90 && value > 0) this.down.add(release);
    else this.down.delete(release);
  }

  /** Gives the messages that would silence it, notes first, and forgets what they end. */
  release(): Uint8Array[] {
    const releases = [...this.down].sort((a, b) => a - b);
    this.down.clear();
    return releases.map((release) => Uint8Array.of(release >> 8, release & 0x7f, 0));
  }
}
