import type { Edit, RouteResults } from '@rigwire/api';
import { newId } from '@rigwire/project';
import { useCallback, useEffect, useState } from 'react';
import { request } from '../link/api';
import { notifyFailure, useShow } from './state';

/** With it, the engine lets this screen undo its own edits and no others. */
const client = newId();

/** The project for arranging, fetched again whenever it changes, and the edits of its pages. */
export function usePages() {
  const revision = useShow(({ status }) => status?.revision);
  const [document, setDocument] = useState<RouteResults['GET document']>();
  const load = useCallback(
    () =>
      request('GET document', {}).then(
        (read) => setDocument((known) => (known && known.revision > read.revision ? known : read)),
        notifyFailure,
      ),
    [],
  );
  useEffect(() => void load(), [load, revision]);

  /** Rejects if the show is locked, or if someone else has changed one of these fields since revision `base`. */
  async function edit(label: string, edits: Edit[], base = document?.revision ?? 0): Promise<void> {
    if (edits.length > 0) await request('POST edits', { base, client, label, edits }).finally(load);
  }

  const undo = () => void request('POST undo', { client }).then(load, notifyFailure);
  return { document, edit, undo, load };
}
