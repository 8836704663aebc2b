import { stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { difference, replayEdits, type DocumentState } from '@rigwire/api';
import type { Problem } from '@rigwire/kinds';
import { newId, withIds, type Project } from '@rigwire/project';
import { projectName } from '../project-names';
import { DRAFT_VERSION, Draft, type DraftHead, type StoredDraft } from './draft';
import { History, type ProjectChange } from './history';
import type { ShowFacts } from './show-state';
import { bytesOf, hashOf, sourceOf, type ProjectBytes, type Source } from './source';

/** Past this, a draft is written afresh from the project as it stands. */
const MAX_DRAFT_BYTES = 16 * 1024 * 1024;

/** Where a project's file is and how it stands, for a standby. */
export interface DocumentOrigin {
  host: string;
  path: string | undefined;
  fileHash: string | undefined;
  opening: string;
  revision: number;
  unsaved: boolean;
  show?: ShowFacts;
}

/** One open project: its content, its history and its draft. It knows nothing of the rig. */
export class Document {
  project: Project;
  problems: Problem[];
  /** Its file as last read or written. After a restart or a takeover, only the hash may be known. */
  onDisk: ProjectBytes | undefined;
  fileHash: string | undefined;
  /** The number of the disk that its folder was on when its file was last seen. */
  device: number | undefined;
  disk: DocumentState['disk'];
  draftProblem: string | undefined;
  recovered = false;
  /** See `DocumentState.opening`. */
  opening = newId();
  /** While the show is locked, the draft holds what is playing, so that a restart does not play a changed file. */
  locked = false;
  readonly history: History;
  /** After a takeover, until it is saved here: its file, which is on another machine. */
  private elsewhere: DocumentOrigin | undefined;
  private draft: Draft;
  /** What it was recovered from, until `beginDraft`. */
  private recoveredDraft: StoredDraft | undefined;
  /** The bytes of the project as it is now, where they are known without writing it out. */
  private cleanFile: ProjectBytes | undefined;
  /** The same, as it was before the last change. */
  private fileBefore: ProjectBytes | undefined;
  /** The draft holds every change so far, so the next can be appended. */
  private drafting = false;

  constructor(
    private readonly stateFolder: string,
    public path: string | undefined,
    source: Source,
    revision: number,
  ) {
    this.project = withIds(source.project);
    this.problems = source.problems;
    this.cleanFile = source.file;
    this.history = new History(revision);
    this.draft = Draft.of(stateFolder, path);
  }

  /** The document that a draft describes. Its changes count on from `revision`. */
  static async recover(
    stateFolder: string,
    path: string | undefined,
    stored: StoredDraft,
    base: ProjectBytes,
    revision = stored.head.revision,
  ): Promise<Document> {
    const head = { ...stored.head, revision, opening: stored.head.opening ?? newId() };
    const document = new Document(stateFolder, path, await sourceOf(base), head.revision);
    const changes = stored.changes.map((change) => {
      const before = document.project;
      document.become(replayEdits(before, change.edits));
      document.history.edited(change, before, document.project);
      // An older draft has no ids, so those given just now are stored with it.
      return { ...change, edits: difference(before, document.project) };
    });
    document.history.markSaved(head.standIn === true);
    document.opening = head.opening;
    document.fileHash = head.fileHash;
    document.recovered = !head.standIn;
    document.recoveredDraft = { ...stored, head, changes };
    return document;
  }

  /** The document of a project that another engine was playing. Its file is `here` or on that engine's machine. */
  static inherit(stateFolder: string, project: Project, origin: DocumentOrigin, here: boolean): Document {
    const path = here ? origin.path : undefined;
    const document = new Document(stateFolder, path, { project, problems: [] }, origin.revision);
    document.opening = origin.opening;
    document.history.markSaved(!origin.unsaved);
    if (here) document.fileHash = origin.fileHash;
    else if (origin.path !== undefined) document.elsewhere = origin;
    return document;
  }

  /** The path that the rig knows the project by, on whichever machine. */
  get showPath(): string | undefined {
    return this.path ?? this.elsewhere?.path;
  }

  /** The project as it is now, as a file. */
  get bytes(): ProjectBytes {
    return this.cleanFile ?? bytesOf(this.project);
  }

  get state(): DocumentState {
    const { path, recovered, disk, draftProblem, problems, history } = this;
    return {
      revision: history.revision,
      opening: this.opening,
      name: projectName(this.project, this.showPath),
      path,
      fileHost: this.elsewhere?.host,
      unsaved: history.unsaved,
      recovered,
      undo: history.next('undo')?.label,
      redo: history.next('redo')?.label,
      disk,
      draftProblem,
      problems,
    };
  }

  originOn(host: string): DocumentOrigin {
    const { path, fileHash, elsewhere, history } = this;
    return {
      host,
      path,
      fileHash,
      ...elsewhere,
      opening: this.opening,
      revision: history.revision,
      unsaved: history.unsaved,
    };
  }

  /** Takes this as what its file now holds. */
  knowFile(file: ProjectBytes | undefined): void {
    this.onDisk = file;
    this.fileHash = file && hashOf(file);
  }

  async findDevice(): Promise<void> {
    const { path } = this;
    if (path === undefined) return;
    await stat(path)
      .then(() => stat(dirname(path)))
      .then(
        ({ dev }) => (this.device = dev),
        () => undefined,
      );
  }

  become(project: Project): void {
    this.project = project;
    [this.fileBefore, this.cleanFile] = [this.cleanFile, undefined];
  }

  /** The first write. A recovered draft is written again, since a crash may have left half a line at its end. */
  async beginDraft(): Promise<void> {
    const stored = this.recoveredDraft;
    this.recoveredDraft = undefined;
    if (!stored) return this.writeDraft();
    await this.draft.begin({ ...stored.head, path: this.path, fileHash: this.fileHash }, stored.changes);
    this.drafting = this.history.unsaved;
  }

  /** Puts on disk a change that has been applied to `before` and entered in the history. */
  async addToDraft(change: ProjectChange, before: Project): Promise<void> {
    if (!this.history.unsaved || this.draft.size > MAX_DRAFT_BYTES) return this.writeDraft();
    const { drafting, fileBefore } = this;
    // If a write fails, the next one starts afresh.
    this.drafting = false;
    if (drafting) await this.draft.append(change);
    else
      await this.draft.begin(this.head(this.history.revision - 1, fileBefore ?? bytesOf(before)), [change]);
    this.drafting = true;
  }

  /** Writes the draft from the project as it stands. */
  async writeDraft(fileHoldsIt = !this.disk && !this.locked): Promise<void> {
    const { unsaved, revision } = this.history;
    this.drafting = false;
    const standIn = !unsaved && !fileHoldsIt;
    const file = unsaved || standIn ? this.bytes : undefined;
    await this.draft.begin({ ...this.head(revision, file), ...(standIn && { standIn }) });
    this.drafting = unsaved;
  }

  removeDraft(): Promise<void> {
    return this.draft.remove();
  }

  /** `complete` is false for a format that may not hold all of the project. */
  async saved(path: string, file: ProjectBytes | undefined, complete: boolean): Promise<void> {
    const old = this.draft;
    this.draft = Draft.of(this.stateFolder, path);
    this.path = path;
    this.knowFile(file);
    this.cleanFile = complete ? file : undefined;
    this.disk = this.elsewhere = this.draftProblem = undefined;
    this.recovered = this.drafting = false;
    this.problems = [];
    this.history.markSaved(true);
    await old.remove();
    await this.writeDraft();
  }

  private head(revision: number, file: ProjectBytes | undefined): DraftHead {
    const base = file && { name: file.name, base64: Buffer.from(file.bytes).toString('base64') };
    return {
      version: DRAFT_VERSION,
      path: this.path,
      fileHash: this.fileHash,
      opening: this.opening,
      revision,
      base,
    };
  }
}
