import type { RouteResults } from '@rigwire/api';
import type { Explanation } from '@rigwire/runtime';
import { useMemo, useState } from 'react';
import { PlaceList, PlaceName } from '../edit/place-list';
import { request } from '../link/api';
import { currentProject } from '../state/document';
import type { LogLine } from '../state/log-lines';
import { useMonitor } from '../state/monitor';
import { titleAt } from '../state/selection';
import { Dialog, showDialog } from '../ui/dialog';
import { SearchBox, SelectField } from '../ui/field';
import { Empty, Note } from '../ui/notice';
import { toast } from '../ui/toast';
import { FAR, OUTCOMES, ranked } from './verdicts';

function Verdicts({ explanation, close }: { explanation: Explanation; close: () => void }) {
  const [query, setQuery] = useState('');
  const all = useMemo(() => ranked(explanation), [explanation]);
  const titleOf = (where: string) => `${where} ${titleAt(currentProject(), where)}`;
  const verdicts = all.filter(({ where, reason }) =>
    `${titleOf(where)} ${reason}`.toLowerCase().includes(query.toLowerCase()),
  );
  const nearest = all.find(({ distance }) => distance !== FAR);
  const fired = explanation.verdicts.filter(({ outcome }) => outcome === 'fired').length;
  if (!explanation.verdicts.length) return <Empty title="No translator listens for this kind of event" />;
  return (
    <>
      {nearest && !fired && (
        <Note>
          The nearest is <strong>{titleOf(nearest.where)}</strong>: {nearest.reason}.
        </Note>
      )}
      <div className="row">
        <span className="grow muted">
          {fired || 'None'} of the {explanation.verdicts.length} that listen for this kind of event fired.
        </span>
        <SearchBox label="Find a translator" value={query} onChange={setQuery} />
      </div>
      <div className="picks columns browser">
        <PlaceList label="Verdicts" items={verdicts} rowHeight={44} onOpen={close}>
          {({ where, outcome, reason }) => (
            <>
              <span className={`state outcome ${outcome === 'fired' ? 'good' : 'idle'}`}>
                {OUTCOMES[outcome]}
              </span>
              <span className="grow verdict">
                <span className="row">
                  <PlaceName where={where} />
                </span>
                {outcome !== 'fired' && (
                  <span className="clip muted" title={reason}>
                    {reason}
                  </span>
                )}
              </span>
            </>
          )}
        </PlaceList>
      </div>
      <p className="hint">Double-click a translator, or press Enter, to edit it.</p>
    </>
  );
}

function Why({
  answer: { exact, explanations },
  close,
}: {
  answer: RouteResults['POST explain'];
  close: () => void;
}) {
  const [shown, setShown] = useState('0');
  const explanation = explanations[Number(shown)];
  const options = Object.fromEntries(
    explanations.map(({ event }, at) => [at, at ? `Then: ${event}` : event]),
  );
  return (
    <Dialog title="Why did this fire, or not?" close={close} wide>
      {explanations.length > 1 ? (
        <SelectField label="Event" options={options} value={shown} onChange={setShown} />
      ) : (
        <strong>{explanation?.event}</strong>
      )}
      {!exact && <Note>That moment has passed, so this is what the event would do now.</Note>}
      {explanation ? (
        <Verdicts explanation={explanation} close={close} />
      ) : (
        <Empty title="No translator can hear this kind of event" />
      )}
    </Dialog>
  );
}

export async function explain({ id, session }: LogLine): Promise<void> {
  if (session !== useMonitor.getState().session)
    return toast('That event is from before the connection was lost. Play it again.', 'warning');
  const answer = await request('POST explain', { id });
  await showDialog((close) => <Why answer={answer} close={close} />);
}
