/** Past this, the stale limit of 700 ms plus room for a busy test machine, a note was played late. */
const LATE_MS = 1200;

/** Each id is a different Note On, and a key comes round again only after 1,920 ids. */
export const noteOn = (id) => [0x90 + ((id >> 7) % 15), id & 127, 1 + (Math.floor(id / 1920) % 127)];
export const noteOff = (id) => [noteOn(id)[0] - 0x10, id & 127, 0];
/** Each id is a different pitch bend. The channel changes only every 16,384 ids. */
export const bend = (id) => [0xe0 + ((id >> 14) % 15), id & 127, (id >> 7) & 127];
/** The ids whose bend would be the centre, which is a release. They are not played. */
export const isCentre = (id) => id % 16_384 === 8192;

export const [PEDAL_DOWN, PEDAL_UP] = [
  [0xb0, 64, 127],
  [0xb0, 64, 0],
];
const PARAMETERS = 4;

/**
 * The messages that write one of four NRPNs. Each half of the value tells which parameter it is meant for. Every
 * third write then selects nothing, as many controllers do.
 */
export function nrpnWrite(count) {
  const parameter = count % PARAMETERS;
  const half = (bits) => (bits & 31) * PARAMETERS + parameter;
  const controls = [
    [99, parameter],
    [98, 10 + parameter],
    [6, half(count >> 7)],
    [38, half(count >> 2)],
  ];
  if (count % 3 === 0) controls.push([101, 127], [100, 127]);
  return controls.map((control) => [0xb0, ...control]);
}

/** A synth's NRPNs, which it keeps from one fault to the next. */
export class NrpnReceiver {
  /** By parameter, its two halves. */
  readonly values = new Map<number, number[]>();
  /** Halves of a value that were written to another parameter than their own, or to none. */
  misdirected = 0;
  private selected: Record<number, number> = {};
  private registered = false;

  /** Gives the parameter that the message wrote to, if any. */
  receive([status, control, value]): number | undefined {
    if (status !== 0xb0) return undefined;
    if (control >= 98 && control <= 101) {
      this.selected[control] = value;
      this.registered = control >= 100;
    }
    if (control !== 6 && control !== 38) return undefined;
    const parameter = value % PARAMETERS;
    if (this.registered || this.selected[99] !== parameter || this.selected[98] !== 10 + parameter) {
      this.misdirected++;
      return undefined;
    }
    // A new high half clears the low one.
    this.values.set(parameter, control === 6 ? [value, 0] : [this.values.get(parameter)?.[0], value]);
    return parameter;
  }
}

/** The NRPNs whose last write entered the rig, and that the synth does not hold that value for. */
function parametersBehind(controls, synth: NrpnReceiver, unread) {
  const meant = new NrpnReceiver();
  const lastWrites = new Map(controls.map((control) => [meant.receive(control.bytes), control]));
  return [...meant.values].filter(
    ([parameter, value]) =>
      !unread(lastWrites.get(parameter)) && String(synth.values.get(parameter)) !== String(value),
  ).length;
}

function idOf([status, first, second]) {
  // A bend is centred when its player is lost.
  if (status >> 4 === 0xe && first === 0 && second === 0x40) return undefined;
  if (status >> 4 === 0xe) return ((status & 15) << 14) + (second << 7) + first;
  return status >> 4 === 9 && second > 0 ? (second - 1) * 1920 + ((status & 15) << 7) + first : undefined;
}

/** The keys and sustain pedals that are down after these messages. */
export function sounding(heard) {
  const down = new Set();
  for (const { bytes } of heard) {
    const key = `${bytes[0] & 15} ${bytes[1]}`;
    if (bytes[0] >> 4 === 9 && bytes[2] > 0) down.add(key);
    else if (bytes[0] >> 4 === 8 || bytes[0] >> 4 === 9) down.delete(key);
    else if (bytes[0] >> 4 === 0xb && bytes[1] === 64)
      down[bytes[2] < 64 ? 'delete' : 'add'](`${bytes[0] & 15} pedal`);
  }
  return [...down];
}

/**
 * Holds what a synth heard against what was played. `controls` are the NRPN and pedal messages that were played,
 * and `synth` has received all that was heard. `counted` is the rig's own count of losses, and `unread` says
 * whether something was played while no process had the input open, and so never entered the rig.
 */
export function judge({
  played,
  controls,
  heard,
  synth,
  counted,
  keysDown,
  unread = (_: { at: number }) => false,
}) {
  const playedAt = new Map<number, number>(played.map(({ id, at }) => [id, at]));
  const seen = new Set();
  const verdict = {
    stuck: sounding(heard).length + keysDown,
    duplicates: 0,
    reorderings: 0,
    late: 0,
    uncounted: 0,
    behind: parametersBehind(controls, synth, unread),
    misdirected: synth.misdirected,
  };
  let highest = -1;
  for (const { bytes, at } of heard) {
    const id = idOf(bytes);
    if (id === undefined) continue;
    if (seen.has(id)) verdict.duplicates++;
    else if (id < highest) verdict.reorderings++;
    if (bytes[0] >> 4 === 9 && at - playedAt.get(id) > LATE_MS) verdict.late++;
    seen.add(id);
    highest = Math.max(highest, id);
  }
  const controlsHeard = heard.filter(({ bytes }) => bytes[0] === 0xb0).length;
  const missing =
    played.filter((some) => !seen.has(some.id) && !unread(some)).length +
    Math.max(0, controls.filter((some) => !unread(some)).length - controlsHeard);
  verdict.uncounted = Math.max(0, missing - counted);
  // A performance ends on a controller, whose last value must arrive whatever happened.
  verdict.behind += seen.has(played.at(-1).id) ? 0 : 1;
  return { verdict, missing };
}

export const FLAWLESS = {
  stuck: 0,
  duplicates: 0,
  reorderings: 0,
  late: 0,
  uncounted: 0,
  behind: 0,
  misdirected: 0,
};
