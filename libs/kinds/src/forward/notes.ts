import { z } from 'zod';
import { namesOf } from '../common/schema';

const OCTAVE = 12;
const MAX_CHORD_NOTES = 12;

export const ROOTS = ['C', 'C#', 'D', 'Eb', 'E', 'F', 'F#', 'G', 'Ab', 'A', 'Bb', 'B'] as const;

/** Semitones above the root. */
export const SCALES = {
  major: [0, 2, 4, 5, 7, 9, 11],
  minor: [0, 2, 3, 5, 7, 8, 10],
  'harmonic-minor': [0, 2, 3, 5, 7, 8, 11],
  'melodic-minor': [0, 2, 3, 5, 7, 9, 11],
  dorian: [0, 2, 3, 5, 7, 9, 10],
  phrygian: [0, 1, 3, 5, 7, 8, 10],
  lydian: [0, 2, 4, 6, 7, 9, 11],
  mixolydian: [0, 2, 4, 5, 7, 9, 10],
  'major-pentatonic': [0, 2, 4, 7, 9],
  'minor-pentatonic': [0, 3, 5, 7, 10],
  blues: [0, 3, 5, 6, 7, 10],
  'whole-tone': [0, 2, 4, 6, 8, 10],
};

export const chordSchema = z.array(z.int().min(-48).max(48)).min(1).max(MAX_CHORD_NOTES);
export const scaleSchema = z.strictObject({ root: z.enum(ROOTS), name: z.enum(namesOf(SCALES)) });
export type Scale = z.infer<typeof scaleSchema>;

const degreeOf = (note: number, root: number) => (((note - root) % OCTAVE) + OCTAVE) % OCTAVE;

/** Gives the notes that a key plays. The key, and then each note of its chord, moves down to the scale if it is outside. */
export function voicing(chord: readonly number[] = [0], scale?: Scale): (note: number) => readonly number[] {
  const root = scale ? ROOTS.indexOf(scale.root) : 0;
  const fit = (note: number) => {
    const degree = degreeOf(note, root);
    return scale ? note - degree + (SCALES[scale.name].findLast((one) => one <= degree) ?? 0) : note;
  };
  const notesOf = (note: number) =>
    [...new Set(chord.map((interval) => fit(fit(note) + interval)))].filter((one) => one >= 0 && one <= 127);
  const known: (readonly number[] | undefined)[] = [];
  return (note) => (known[note] ??= notesOf(note));
}
