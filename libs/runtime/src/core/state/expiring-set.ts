const FIRST_SWEEP = 1024;

/** Members with the time that each expires. Expired ones are swept out as the rest grow. */
export class ExpiringSet<Member> {
  private readonly expiries = new Map<Member, number>();
  private sweepAt = FIRST_SWEEP;

  has(member: Member, now: number): boolean {
    return this.expiries.size > 0 && now < (this.expiries.get(member) ?? -Infinity);
  }

  add(member: Member, now: number, lifetime: number): void {
    this.expiries.set(member, now + lifetime);
    if (this.expiries.size < this.sweepAt) return;
    for (const [old, expiry] of this.expiries) if (expiry <= now) this.expiries.delete(old);
    this.sweepAt = Math.max(FIRST_SWEEP, this.expiries.size * 2);
  }

  delete(member: Member): void {
    this.expiries.delete(member);
  }

  /** Each live member with the time that it has left. */
  save(now: number): [Member, number][] {
    return Array.from(this.expiries, ([member, expiry]): [Member, number] => [member, expiry - now])
      .filter(([, left]) => left > 0)
      .sort(([a], [b]) => (a < b ? -1 : 1));
  }

  load(saved: readonly (readonly [Member, number])[], now: number): void {
    this.expiries.clear();
    for (const [member, left] of saved) this.add(member, now, left);
  }
}
