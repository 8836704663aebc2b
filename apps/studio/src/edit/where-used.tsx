import { whereUsed } from '@rigwire/check';
import { isLocal } from '@rigwire/rules';
import { Pencil } from 'lucide-react';
import { useMemo, useState } from 'react';
import { useDocument } from '../state/document';
import { Button } from '../ui/button';
import { Dialog, showDialog } from '../ui/dialog';
import { SearchBox, Segments } from '../ui/field';
import { List } from '../ui/list';
import { Empty } from '../ui/notice';
import { attempt } from '../ui/toast';
import { askToRename } from './names';
import { PlaceList, PlaceName } from './place-list';

const KINDS = { variables: 'Variables', timers: 'Timers', performs: 'Performs', ports: 'Ports' };
type Kind = keyof typeof KINDS;

const NAME_KINDS = { variables: 'variable', timers: 'timer', performs: 'perform', ports: 'port' } as const;

const VERBS: Record<Kind, Record<'read' | 'write', string>> = {
  variables: { read: 'Reads', write: 'Sets' },
  timers: { read: 'Hears', write: 'Controls' },
  performs: { read: 'Answers', write: 'Calls' },
  ports: { read: 'Input', write: 'Output' },
};

function WhereUsed({ start, close }: { start: { kind: Kind; name?: string }; close: () => void }) {
  const project = useDocument((document) => document.project);
  const index = useMemo(() => whereUsed(project), [project]);
  const [{ kind, name: wanted }, setChosen] = useState(start);
  const [query, setQuery] = useState('');
  const rank = (name: string) => Number(kind === 'variables' && isLocal(name));
  const names = [...index[kind].keys()]
    .filter((name) => name.toLowerCase().includes(query.toLowerCase()))
    .sort((a, b) => rank(a) - rank(b) || a.localeCompare(b));
  const cursor = Math.max(0, names.indexOf(wanted ?? ''));
  const name = names[cursor];

  async function renameChosen(from: string) {
    const to = await askToRename(NAME_KINDS[kind], from);
    if (to === undefined) return;
    setQuery('');
    setChosen({ kind, name: kind === 'variables' ? to.toLowerCase() : to });
  }

  const usesAt = (row: number) => index[kind].get(names[row] ?? '') ?? [];

  return (
    <Dialog title="Where used" close={close} wide>
      <div className="row">
        <Segments label="Kind" options={KINDS} value={kind} onChange={(kind) => setChosen({ kind })} />
        <SearchBox label="Filter by name" className="grow" data-first value={query} onChange={setQuery} />
        <Button
          icon={Pencil}
          disabled={!name || rank(name) > 0}
          onClick={() => name && attempt(renameChosen(name))}
        >
          Rename…
        </Button>
      </div>
      <div className="picks columns browser">
        {names.length === 0 ? (
          <Empty title={query ? 'No name matches' : `This project uses no ${kind}`} />
        ) : (
          <>
            <div className="pane browser-side">
              <List
                label="Names"
                count={names.length}
                rowHeight={28}
                selected={[cursor]}
                onSelect={([row = 0]) => setChosen({ kind, name: names[row] })}
              >
                {(row) => (
                  <>
                    <span className="grow clip mono">{names[row]}</span>
                    <span className="count">{usesAt(row).length}</span>
                  </>
                )}
              </List>
            </div>
            <PlaceList key={`${kind} ${names[cursor]}`} label="Uses" items={usesAt(cursor)} onOpen={close}>
              {({ where, part, line, access }) => (
                <>
                  <PlaceName where={where} />
                  <span className="grow" />
                  <span className="count">{line ? `rule ${line}` : part}</span>
                  <span className={`badge tone-${access === 'read' ? 'in' : 'out'}`}>
                    {VERBS[kind][access]}
                  </span>
                </>
              )}
            </PlaceList>
          </>
        )}
      </div>
      <p className="hint">Double-click a use, or press Enter, to go there.</p>
    </Dialog>
  );
}

export function showWhereUsed(kind: Kind = 'variables', name?: string): void {
  void showDialog((close) => <WhereUsed start={{ kind, name }} close={close} />);
}
