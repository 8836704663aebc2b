import { portKindOf } from '@rigwire/kinds';
import { isInUse, nameOf, placedTranslators, type Project } from '@rigwire/project';
import { translatorErrors } from '../core/compile';
import type { GatewayPorts, MessageRange, Placement } from './contract';
import { Listeners, type Listener } from './listeners';
import { reasonToNeedEngine } from './needs-engine';
import { beginningsOf, prefixOf } from './paths';
import { rangesOf } from './trigger-ranges';

/** A gateway's ports, and if it runs no translators whatever they are, the reason. */
export interface PlacingGateway {
  ports: GatewayPorts;
  unable: string | undefined;
}

type Verdict = Omit<Placement, 'from'>;

/** A translator that needs the engine, with the channels on which it hears a message. `order` is the project's. */
interface Claim {
  rival: Listener;
  order: number;
  channels: number;
}

/** By `placeOf`, or for other kinds than MIDI by prefix. A list has only the first claim on each channel, so at most 16. */
type Claims = Map<number | string, Claim[]>;

const placeOf = (type: MessageRange[0], first: number) => (type << 8) | first;
/** The place of the claims on some of the addresses that begin so. No address begins with a space. */
const within = (prefix: string) => ` ${prefix}`;

function addClaims(claims: Claims, rival: Listener, order: number): void {
  const { incoming } = rival.placed.translator;
  if (portKindOf(incoming) !== 'midi') {
    const prefix = prefixOf(incoming);
    for (const place of [prefix, ...beginningsOf(prefix).map(within)])
      if (!claims.has(place)) claims.set(place, [{ rival, order, channels: 0 }]);
  }
  for (const [type, channels, min, max] of rangesOf(rival.placed.translator))
    for (let first = min; first <= max; first++) {
      const earlier = claims.get(placeOf(type, first)) ?? [];
      const taken = earlier.reduce((all, claim) => all | claim.channels, 0);
      if (channels & ~taken) claims.set(placeOf(type, first), [...earlier, { rival, order, channels }]);
    }
}

/**
 * The messages of one device that go to the engine, by message: comparing every pair of translators would hold up
 * the notes. A translator's own preset counts as on, or it would hear nothing.
 */
class Rivals {
  private readonly ofActivePresets: Claims = new Map();
  private readonly ofInactivePreset = new Map<number, Claims>();

  constructor(device: string, listeners: readonly Listener[], active: ReadonlySet<number>) {
    listeners.forEach((listener, order) => {
      if (!listener.reason || !listener.devices.includes(device)) return;
      const { presetNumber } = listener.placed;
      if (active.has(presetNumber) || listener.placed.preset.when)
        return addClaims(this.ofActivePresets, listener, order);
      const claims = this.ofInactivePreset.get(presetNumber) ?? new Map<number | string, Claim[]>();
      this.ofInactivePreset.set(presetNumber, claims);
      addClaims(claims, listener, order);
    });
  }

  /** For a translator that does not itself need the engine. */
  verdictOn({ placed }: Listener): Verdict {
    const tables = [this.ofActivePresets, this.ofInactivePreset.get(placed.presetNumber)];
    let earliest: Claim | undefined;
    let all = true;
    if (portKindOf(placed.translator.incoming) !== 'midi') {
      const prefix = prefixOf(placed.translator.incoming);
      const claimsOn = (place: string) => tables.flatMap((table) => table?.get(place) ?? []);
      const covering = beginningsOf(prefix).flatMap(claimsOn);
      all = covering.length > 0;
      [earliest] = (all ? covering : claimsOn(within(prefix))).sort((a, b) => a.order - b.order);
    }
    for (const [type, channels, min, max] of rangesOf(placed.translator))
      for (let first = min; first <= max; first++) {
        let free = channels;
        for (const table of tables)
          for (const claim of table?.get(placeOf(type, first)) ?? []) {
            if (claim.channels & channels && claim.order < (earliest?.order ?? Infinity)) earliest = claim;
            free &= ~claim.channels;
          }
        if (free) all = false;
      }
    if (!earliest) return { plays: 'local' };
    const shared = all ? 'the same' : 'some of the same';
    const reason = `Translator ${nameOf(earliest.rival.placed)} needs the engine, and hears ${shared} messages.`;
    return { plays: all ? 'engine' : 'partly', reason };
  }
}

/** Where each translator that hears a device is played while `presets` are on, and why not at its device. */
export function placeTranslators(
  project: Project,
  routes: readonly { from: string; to: string }[],
  presets: readonly number[],
  gateways: readonly PlacingGateway[],
): Placement[] {
  const active = new Set(presets);
  const verdicts = new Map<string, Verdict[]>();
  for (const { ports, unable } of gateways) {
    const { all, wholeInputs } = new Listeners(project, routes, ports);
    const rivals = new Map(ports.inputs.map(({ device }) => [device, new Rivals(device, all, active)]));
    for (const listener of all) {
      const here = listener.devices.map((device): Verdict => {
        const reason = listener.reason ?? wholeInputs.get(device) ?? unable;
        if (reason) return { plays: 'engine', reason };
        return rivals.get(device)?.verdictOn(listener) ?? { plays: 'local' };
      });
      verdicts.set(listener.placed.where, [...(verdicts.get(listener.placed.where) ?? []), ...here]);
    }
  }
  return placedTranslators(project).flatMap((placed): Placement | [] => {
    const { where: from, translator } = placed;
    if (!isInUse(placed) || !portKindOf(translator.incoming) || translatorErrors(translator).length > 0)
      return [];
    const all = verdicts.get(from);
    if (!all)
      return {
        from,
        plays: 'engine',
        reason: reasonToNeedEngine(placed) ?? 'No device is connected to its input.',
      };
    const reason = all.find((verdict) => verdict.reason)?.reason;
    if (reason === undefined) return { from, plays: 'local' };
    return { from, plays: all.every(({ plays }) => plays === 'engine') ? 'engine' : 'partly', reason };
  });
}
