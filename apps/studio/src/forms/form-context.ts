import type { Direction } from '@rigwire/project';
import { createContext } from 'react';

/** The ports that apply where a form names none: the preset's, or else the project's. */
export const InheritedPorts = createContext<Partial<Record<Direction, string[]>>>({});

/** The ids of the translators that a form edits. */
export const EditedIds = createContext<readonly string[]>([]);

/** True in the form of a job, which asks for the port once and stores nothing until it is complete. */
export const InJob = createContext(false);

/** Set while several translators are edited together: the fields in which they differ. */
export const MixedFields = createContext<ReadonlySet<string> | undefined>(undefined);

export const MIXED = 'Mixed';
