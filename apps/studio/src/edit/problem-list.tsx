import { groupProblems } from '@rigwire/check';
import type { Problem } from '@rigwire/kinds';
import { ChevronDown, ChevronRight, CircleCheck } from 'lucide-react';
import { useMemo, useState } from 'react';
import { useAnalysis } from '../state/analysis';
import { currentProject } from '../state/document';
import { Empty, ToneIcon, counted } from '../ui/notice';
import { PlaceList, PlaceName } from './place-list';

/** Repeats of one message make one row, which opens to show each place. */
export function useProblemGroups(problems: Problem[]) {
  return useMemo(() => groupProblems(problems, currentProject()), [problems]);
}

type Row = Problem & { places?: number; inner?: boolean };

export function ProblemList({ problems, onOpen }: { problems: Problem[]; onOpen?: () => void }) {
  const groups = useProblemGroups(problems);
  const [open, setOpen] = useState<string>();
  const rows = groups.flatMap(({ message, problems: all }): Row[] => {
    const [first] = all;
    if (!first || all.length === 1) return all;
    const inner = message === open ? all.map((problem) => ({ ...problem, inner: true })) : [];
    return [{ ...first, message, places: all.length }, ...inner];
  });
  return (
    <PlaceList label="Problems" items={rows} onOpen={onOpen}>
      {({ severity, where, line, message, places, inner }) => (
        <>
          {inner ? <span className="indent" /> : <ToneIcon tone={severity} />}
          <PlaceName where={where} />
          <span className={`grow clip ${inner ? 'muted' : ''}`} title={message}>
            {message}
          </span>
          {places ? (
            <button
              type="button"
              className="link row"
              aria-expanded={message === open}
              onClick={() => setOpen(message === open ? undefined : message)}
            >
              {counted(places, 'place')}
              {message === open ? <ChevronDown /> : <ChevronRight />}
            </button>
          ) : (
            line && <span className="count">Rule {line}</span>
          )}
        </>
      )}
    </PlaceList>
  );
}

export function ProjectProblems() {
  const problems = useAnalysis((analysis) => analysis.problems);
  if (problems.length) return <ProblemList problems={problems} />;
  return (
    <Empty icon={CircleCheck} title="No problems">
      The project is checked as you edit.
    </Empty>
  );
}
