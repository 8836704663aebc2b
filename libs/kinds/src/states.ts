import type { z } from 'zod';
import type { QueuedState, RunHost, StateKind } from './kind';
import { STATE_KINDS, type StateItem } from './table';

type State = InstanceType<StateKind>;
type Queued = QueuedState<StateItem, { kind: string }>;

const CLASSES = Object.values(STATE_KINDS).flatMap((kind) => kind ?? []);

/** What the kinds add to a snapshot, and to its queue. */
export const STATE_FIELDS = Object.assign({}, ...CLASSES.map(({ saved }) => saved?.shape)) as object;
export const STATE_ITEMS = CLASSES.flatMap(({ savedItem }) => savedItem ?? []) as unknown as z.ZodObject<{
  kind: z.ZodLiteral<StateItem['kind']>;
  due: z.ZodInt;
}>[];

/** The running state of each kind that has some. */
export class KindStates {
  readonly all: readonly State[];
  readonly hearing: readonly State[];
  private readonly byClass = new Map<unknown, State>();
  private readonly byItem = new Map<string, State>();

  constructor(host: RunHost) {
    for (const Class of CLASSES) {
      const state = new Class(host);
      this.byClass.set(Class, state);
      if (Class.savedItem) this.byItem.set(Class.savedItem.shape.kind.value, state);
    }
    this.all = [...this.byClass.values()];
    this.hearing = this.all.filter((state) => state.hear);
  }

  of<Wanted>(Class: new (host: RunHost) => Wanted): Wanted {
    return this.byClass.get(Class) as Wanted;
  }

  ownerOf(item: { kind: StateItem['kind'] }): Queued {
    return this.byItem.get(item.kind) as Queued;
  }
}
