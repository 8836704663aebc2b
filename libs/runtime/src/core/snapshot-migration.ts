import { hostCause, namesSchema, portCause } from '@rigwire/kinds';
import { z } from 'zod';
import type { SavedKeys, Started } from './outputs/keys-down';
import { DESKTOP, type recordSchema } from './outputs/record';

/** A channel times 128, plus a note, or plus 2048 and a controller. */
const oldControl = z.int().min(0).max(4095);

/** The keys that were down, as releases before 0.3 saved them. */
export const followedSchema = z.object({
  count: z.int().min(0),
  keys: z.array(
    z.object({
      id: z.int().positive(),
      port: z.string(),
      key: z.union([oldControl, z.string()]),
      velocity: z.int().min(0).max(127).optional(),
      until: z.int(),
      notes: z.array(z.object({ from: z.string(), ports: namesSchema, key: oldControl })),
      desktop: z.string().optional(),
    }),
  ),
});

type Held = z.infer<typeof recordSchema>;

const controlOf = (old: number) => (old & 0x800 ? 0xb000 : 0x8000) | ((old & 0x780) << 1) | (old & 0x7f);

/** The oldest snapshots do not say which key holds a note, so that is looked up in the keys' own lists. */
export function upgradeKeys(
  held: Held,
  followed: z.infer<typeof followedSchema> = { count: 0, keys: [] },
): { held: Held; keys: SavedKeys } {
  const keys = followed.keys.map(
    ({ id, port, key, velocity, until, notes, desktop = '' }): SavedKeys['keys'][number] => {
      const started: Started[] = [
        ...notes.map(({ from, ports, key: note }): Started => ({
          type: 'midi',
          ports,
          control: controlOf(note),
          from,
        })),
        ...held.desktop
          .filter((one) => one.key === id)
          .map((one): Started => ({ type: 'desktop', ports: [DESKTOP], control: one.id, from: desktop })),
      ];
      const source =
        typeof key === 'string'
          ? { type: 'keys' as const, cause: hostCause(port), control: key }
          : { type: 'midi' as const, cause: portCause(port), control: controlOf(key) };
      const idle = {
        bytes: [],
        ended: false,
        pressRuns: 0,
        releaseRuns: 0,
        skipped: [],
        missed: false,
        isKnob: false,
      };
      return { id, ...source, names: [port], velocity, until, started, ...idle };
    },
  );
  const midi = held.midi.flatMap((press) => {
    if (press.key !== undefined) return press;
    const holds = ({ control, ports }: Started) => control === press.release && ports.includes(press.port);
    const holders = keys.filter(({ started }) => started.some(holds));
    return holders.length > 0 ? holders.map(({ id }) => ({ ...press, key: id })) : press;
  });
  return { held: { ...held, midi }, keys: { count: followed.count, keys } };
}
