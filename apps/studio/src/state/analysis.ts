import { difference } from '@rigwire/api';
import type { HostStatus } from '@rigwire/bus/contract';
import type { Problem } from '@rigwire/kinds';
import { createProject, same, type Project } from '@rigwire/project';
import { create } from 'zustand';
import { toast } from '../ui/toast';
import type { Analysis, AnalysisRequest } from './analysis.worker';
import { currentProject, useDocument } from './document';
import { useRig } from './rig';

const QUIET_MS = 300;
const NO_PROBLEMS: Problem[] = [];

interface AnalysisStore extends Analysis {
  byPlace: ReadonlyMap<string, Problem[]>;
  presetsWithErrors: ReadonlySet<number>;
}

export const useAnalysis = create<AnalysisStore>(() => ({
  problems: [],
  names: { variable: [], timer: [], perform: [] },
  byPlace: new Map(),
  presetsWithErrors: new Set(),
}));

export function useNames(kind: keyof Analysis['names']): string[] {
  return useAnalysis(({ names }) => names[kind]);
}

export function useProblemsAt(where: string): Problem[] {
  return useAnalysis(({ byPlace }) => byPlace.get(where) ?? NO_PROBLEMS);
}

function take({ problems: found, names }: Analysis): void {
  const errors = found.filter(({ severity }) => severity === 'error');
  const problems = errors.concat(found.filter(({ severity }) => severity !== 'error'));
  const byPlace = new Map<string, Problem[]>();
  for (const problem of problems) {
    const here = byPlace.get(problem.where) ?? [];
    here.push(problem);
    byPlace.set(problem.where, here);
  }
  useAnalysis.setState({
    problems,
    names,
    byPlace,
    presetsWithErrors: new Set(errors.map(({ where }) => parseInt(where))),
  });
}

/** The part of the hosts' status that a check looks at. The rest changes all the time. */
function abilitiesOf(hosts: HostStatus[]) {
  return hosts.map(({ name, gateways }) => [name, gateways.map(({ problems }) => problems)]);
}

/** Checks the project in a worker whenever typing pauses, one check at a time. */
export function followAnalysis(): void {
  const worker = new Worker(new URL('./analysis.worker.ts', import.meta.url), { type: 'module' });
  let sent: Project = createProject();
  let busy = false;
  let timer: ReturnType<typeof setTimeout> | undefined;

  function check() {
    const project = currentProject();
    if (busy) return checkSoon();
    worker.postMessage({
      edits: difference(sent, project),
      hosts: useRig.getState().hosts,
    } satisfies AnalysisRequest);
    sent = project;
    busy = true;
  }

  function checkSoon() {
    clearTimeout(timer);
    timer = setTimeout(check, QUIET_MS);
  }

  worker.onmessage = ({ data }: MessageEvent<Analysis>) => {
    busy = false;
    if (sent === currentProject()) take(data);
  };
  worker.onerror = ({ message = 'Reload the page.' }) => {
    busy = false;
    toast(`The project could not be checked. ${message}`, 'error');
  };
  useDocument.subscribe(({ project }, before) => project !== before.project && checkSoon());
  useRig.subscribe(
    ({ hosts }, before) =>
      hosts !== before.hosts && !same(abilitiesOf(hosts), abilitiesOf(before.hosts)) && checkSoon(),
  );
}
