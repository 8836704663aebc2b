import { replayEdits, type PlacedEdit } from '@rigwire/api';
import type { HostStatus } from '@rigwire/bus/contract';
import { checkProject, whereUsed } from '@rigwire/check';
import type { Problem } from '@rigwire/kinds';
import { createProject } from '@rigwire/project';
import '../no-eval';

/** `edits` lead from the project of the previous request, so that a keystroke does not copy the whole project. */
export interface AnalysisRequest {
  edits: PlacedEdit[];
  hosts: HostStatus[];
}

export interface Analysis {
  problems: Problem[];
  names: Record<'variable' | 'timer' | 'perform', string[]>;
}

let project = createProject();

addEventListener('message', ({ data: { hosts, edits } }: MessageEvent<AnalysisRequest>) => {
  project = replayEdits(project, edits);
  const { variables, timers, performs } = whereUsed(project);
  const sorted = (uses: Map<string, unknown>) => [...uses.keys()].filter(Boolean).sort();
  const names = { variable: sorted(variables), timer: sorted(timers), perform: sorted(performs) };
  postMessage({ problems: checkProject(project, { hosts, wholeRig: true }), names } satisfies Analysis);
});
