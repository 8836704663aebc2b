import { z } from 'zod';
import { releaseField } from '../common/action';
import { joinWords } from '../common/phrases';
import { computedSchema, portsSchema } from '../common/schema';
import type { ActionKind } from '../kind';
import { compileForward } from '../midi/action';
import type { ActionOf } from '../table';
import { Latches, latchSchema } from './latches';
import { chordSchema, scaleSchema } from './notes';

/** Sends on the message that fired the trigger. System messages pass unchanged. */
const actionFields = z.strictObject({
  kind: z.literal('forward'),
  channel: computedSchema.optional(),
  /** Semitones, for notes and poly pressure. */
  transpose: computedSchema.optional(),
  /** Semitones from each note, all of which it plays: `[0, 4, 7]` is a major triad. */
  chord: chordSchema.optional(),
  scale: scaleSchema.optional(),
  latch: latchSchema.optional(),
  release: releaseField,
  ports: portsSchema,
});

function forwardAction({ channel, transpose, chord, scale, latch }: ActionOf<'forward'>): string {
  return joinWords(
    'Forward',
    channel !== undefined && `on channel ${channel}`,
    Boolean(transpose) && `transposed by ${transpose}`,
    chord && `as the chord ${chord.join(' ')}`,
    scale && `in ${scale.root} ${scale.name.replace('-', ' ')}`,
    latch && (latch === 'chord' ? 'latched' : 'latched key by key'),
  );
}

export const action: ActionKind<typeof actionFields> = {
  schema: actionFields,
  label: 'Forward the message',
  group: 'MIDI',
  blank: { kind: 'forward' },
  words: forwardAction,
  compile: compileForward,
  canHold: () => true,
  refuses: ({ latch }, trigger) =>
    latch === 'chord' && trigger.kind === 'midi' && trigger.type === 'note-on'
      ? 'A latch must hear keys come up too. Make the trigger a keyboard zone.'
      : undefined,
  keepsState: ({ latch }) => latch && 'It latches notes.',
};

export const state = Latches;
