import { describeDifferences, type Project } from '@rigwire/project';
import { useMemo } from 'react';

const MAX_DIFFERENCES_SHOWN = 12;

/** What would change on the way from one project to another, a line for each field. */
export function Differences({ from, to }: { from: Project; to: Project }) {
  const lines = useMemo(() => describeDifferences(from, to), [from, to]);
  return (
    <ul className="card changes">
      {lines.slice(0, MAX_DIFFERENCES_SHOWN).map((text, at) => (
        <li key={at}>{text}</li>
      ))}
      {lines.length > MAX_DIFFERENCES_SHOWN && (
        <li className="muted">and {lines.length - MAX_DIFFERENCES_SHOWN} more</li>
      )}
      {lines.length === 0 && <li className="muted">No differences</li>}
    </ul>
  );
}
