import { applyEdits, difference, replayEdits, type Edit, type PlacedEdit } from '@rigwire/api';
import { mergeProjects, type Project } from '@rigwire/project';
import { Refusal } from '../refusal';

const MAX_UNDO_STEPS = 500;
/** A browser further behind than this has to fetch the project before it can edit. */
const MAX_RECENT_CHANGES = 1000;

export type Way = 'undo' | 'redo';
export type Rename = Extract<Edit, { op: 'rename' }>;

interface Authorship {
  label: string;
  client?: string | undefined;
  id?: string | undefined;
  group?: string | undefined;
}

/** What a client asks for. See `POST edits`. */
export interface EditRequest extends Authorship {
  edits: Edit[];
  base?: number | undefined;
  exact?: boolean | undefined;
}

/** What leads from one revision to the next, as browsers hear it and the draft stores it. */
export interface ProjectChange extends Authorship {
  edits: PlacedEdit[];
}

/** `edits` and `renames` lead away from where this step left the project. */
interface UndoStep extends ProjectChange {
  renames: Rename[];
  /** Names the content on the far side of the step. */
  content: number;
}

const reversed = (renames: Rename[]) =>
  renames.map((rename) => ({ ...rename, from: rename.to, to: rename.from })).reverse();

/** Undo and redo, and who changed what lately. */
export class History {
  private readonly steps: Record<Way, UndoStep[]> = { undo: [], redo: [] };
  /** The `edits` of each lead back to the revision before it. */
  private recent: ProjectChange[] = [];
  /** Names the present content: undoing back to an earlier one gives its name again. */
  private content = 0;
  private contents = 0;
  private savedContent: number | undefined = 0;

  constructor(public revision: number) {}

  get unsaved(): boolean {
    return this.content !== this.savedContent;
  }

  markSaved(saved: boolean): void {
    this.savedContent = saved ? this.content : undefined;
  }

  next(way: Way): Omit<UndoStep, 'content'> | undefined {
    return this.steps[way].at(-1);
  }

  has(client: string | undefined, id: string | undefined): boolean {
    return id !== undefined && this.recent.some((change) => change.id === id && change.client === client);
  }

  /** The project as a request would leave it. It is refused if someone else has since changed one of its fields. */
  outcome(now: Project, { base = this.revision, client, edits, exact }: EditRequest): Project {
    const seen = this.seenBy(client, base, now);
    const merged =
      seen && mergeProjects(seen, (exact ? replayEdits : applyEdits)(seen, edits), now, 'theirs');
    if (!merged || merged.clashes.length > 0)
      throw new Refusal('conflict', 'Someone else has changed this part of the project.');
    return merged.project;
  }

  edited(change: ProjectChange, before: Project, after: Project, renames: Rename[] = []): void {
    const { undo } = this.steps;
    const { label, client, group } = change;
    const inverse = difference(after, before);
    const last = undo.at(-1);
    const continues = group && last?.group === group && last.client === client;
    if (continues && this.steps.redo.length === 0 && this.unsaved) {
      last.edits = difference(after, replayEdits(before, last.edits));
      last.renames = [...reversed(renames), ...last.renames];
    } else
      undo.push({ label, client, group, edits: inverse, renames: reversed(renames), content: this.content });
    if (undo.length > MAX_UNDO_STEPS) undo.shift();
    this.steps.redo = [];
    this.content = ++this.contents;
    this.advance({ ...change, edits: inverse });
  }

  /** The step that `next` gave has been taken. */
  stepped(way: Way, before: Project, after: Project): void {
    const step = this.steps[way].pop();
    if (!step) return;
    const { label, client, renames } = step;
    const edits = difference(after, before);
    const back = { label, client, edits, renames: reversed(renames), content: this.content };
    this.steps[way === 'undo' ? 'redo' : 'undo'].push(back);
    this.content = step.content;
    this.advance({ label, edits });
  }

  /** Revision `base` with the client's own later changes. Undefined when that revision is too long gone. */
  private seenBy(client: string | undefined, base: number, now: Project): Project | undefined {
    const behind = this.revision - base;
    if (behind < 0 || behind > this.recent.length) return undefined;
    const since = this.recent.slice(this.recent.length - behind);
    const isOwn = (change: ProjectChange) => client !== undefined && change.client === client;
    if (since.every(isOwn)) return now;
    const own: [before: Project, after: Project][] = [];
    const atBase = since.reduceRight((after, change) => {
      const before = replayEdits(after, change.edits);
      if (isOwn(change)) own.unshift([before, after]);
      return before;
    }, now);
    return own.reduce((seen, [before, after]) => mergeProjects(before, after, seen, 'mine').project, atBase);
  }

  private advance(change: ProjectChange): void {
    this.revision++;
    this.recent.push(change);
    if (this.recent.length > MAX_RECENT_CHANGES) this.recent.shift();
  }
}
