import { createProject } from '@rigwire/project';
import { Refusal } from '../refusal';
import { Document } from './document';
import { Draft, type StoredDraft } from './draft';
import { bytesOf, hashOf, sameProject, sourceOf, type ProjectBytes } from './source';
import { Versions } from './versions';

export interface Opening {
  stateFolder: string;
  path: string | undefined;
  /** Undefined when there is none at `path`. */
  file: ProjectBytes | undefined;
  added: readonly string[];
  /** The engine has restarted in the middle of a show, so what was playing outranks what is on disk. */
  midShow: boolean;
  /** So does the project of a show that is locked. */
  locked: boolean;
  /** Above any revision that a browser may hold of another project. */
  revision: number;
}

/** Keeps, as an earlier version, the unsaved work in a draft that another project is about to write over. */
export async function rescueDraft(stateFolder: string, path: string | undefined): Promise<void> {
  const draft = await Draft.of(stateFolder, path).read();
  if (!draft?.base || draft.head.standIn) return;
  const { project } = await Document.recover(stateFolder, path, draft, draft.base);
  await new Versions(stateFolder, path).keep(bytesOf(project));
}

/** Whether two files differ only in how they were saved, such as in their line ends. */
async function holdSameProject(a: ProjectBytes, b: ProjectBytes): Promise<boolean> {
  const [first, second] = await Promise.all([a, b].map((file) => sourceOf(file).catch(() => undefined)));
  return first !== undefined && second !== undefined && sameProject(first.project, second.project);
}

/** Opens a project with any unsaved work that was left of it. It writes no draft. */
export async function openDocument(opening: Opening): Promise<Document> {
  const { stateFolder, path, added, midShow, revision } = opening;
  const playsOn = midShow || opening.locked;
  const file = path === undefined ? bytesOf(createProject()) : opening.file;
  const fileHash = path === undefined ? undefined : file && hashOf(file);
  const draft = Draft.of(stateFolder, path);
  const warnings: string[] = [];
  let stored: StoredDraft | undefined;
  let recovered: Document | undefined;
  try {
    stored = await draft.read();
    if (stored?.base && (playsOn || !stored.head.standIn))
      recovered = await Document.recover(
        stateFolder,
        path,
        stored,
        stored.base,
        midShow ? undefined : revision,
      );
  } catch (error) {
    warnings.push(await draft.setAside(error));
  }
  const unchanged = stored !== undefined && stored.head.fileHash === fileHash;

  if (recovered && stored?.base) {
    if (file && (unchanged || (await holdSameProject(file, stored.base)))) {
      if (path !== undefined) recovered.knowFile(file);
      return recovered;
    }
    if (playsOn || !file) return recovered;
    const copy = await new Versions(stateFolder, path)
      .keep(bytesOf(recovered.project))
      .catch(() => undefined);
    // With no room for a copy, the edits stay open, and the studio asks which to keep.
    if (copy === undefined) return recovered;
    warnings.push(
      `The file has changed since you left unsaved edits to it. They are among its earlier versions, in ${copy}`,
    );
  }

  if (!file) throw new Refusal('not-found', 'There is no such file.');
  const source = await sourceOf(file, added);
  const problems = [
    ...warnings.map((message) => ({ severity: 'warning' as const, where: 'project', message })),
    ...source.problems,
  ];
  const sameAsBefore = midShow && unchanged ? stored?.head.revision : undefined;
  const document = new Document(stateFolder, path, { ...source, problems }, sameAsBefore ?? revision);
  if (path !== undefined) document.knowFile(file);
  if (unchanged && stored?.head.opening) document.opening = stored.head.opening;
  return document;
}
