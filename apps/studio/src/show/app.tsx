import type { ShowLayout } from '@rigwire/api';
import { LayoutGrid, Lock, LockOpen, QrCode } from 'lucide-react';
import { useState } from 'react';
import { request } from '../link/api';
import { Arrange } from './arrange';
import { OperatorsDialog } from './operators';
import { LEVEL_ICONS, Overview } from './overview';
import { SetListPage } from './set-list';
import { notifyFailure, useShow } from './state';
import { goToEngine } from './takeover';
import { PageGrid, Tile } from './tiles';
import { Transport } from './transport';

/** The one thing that most needs the operator's attention. */
function Summary() {
  const link = useShow((show) => show.link);
  const status = useShow((show) => show.status);
  const unreached = useShow(({ unreachedStandbys }) => unreachedStandbys.length > 0);
  const [worst, ...others] = status?.health.filter(({ level }) => level !== 'good') ?? [];
  const more = others.length > 0 ? ` +${others.length}` : '';
  let [level, text]: [keyof typeof LEVEL_ICONS, string] = ['good', 'All well'];
  if (link !== 'online') [level, text] = ['bad', 'No connection'];
  else if (status?.processing === 'off') [level, text] = ['bad', 'Stopped'];
  else if (worst?.level !== 'bad' && status?.processing === 'panicked')
    [level, text] = ['warning', 'After a panic'];
  else if (worst) [level, text] = [worst.level, `${worst.name}: ${worst.state}${more}`];
  else if (unreached) [level, text] = ['warning', 'Check the standby'];
  const Icon = LEVEL_ICONS[level];
  return (
    <p className="summary" role="status" data-level={level}>
      <Icon />
      <span className="clip">{text}</span>
    </p>
  );
}

function OwnerTools({ onArrange }: { onArrange: () => void }) {
  const locked = useShow(({ status }) => status?.locked === true);
  const [sharing, setSharing] = useState(false);
  return (
    <div className="tools">
      <button className="plain" disabled={locked} onClick={onArrange}>
        <LayoutGrid /> Arrange
      </button>
      <button className="plain" onClick={() => setSharing(true)}>
        <QrCode /> Operators
      </button>
      <button
        className="plain"
        data-on={locked || undefined}
        onClick={() => void request('POST lock', { locked: !locked }).catch(notifyFailure)}
      >
        {locked ? <Lock /> : <LockOpen />} {locked ? 'Unlock' : 'Lock'}
      </button>
      {sharing && <OperatorsDialog onClose={() => setSharing(false)} />}
    </div>
  );
}

function Notices() {
  const notice = useShow((show) => show.notice);
  const standby = useShow(({ offerStandby, status }) => (offerStandby ? status?.standbys[0] : undefined));
  return (
    <div className="notices">
      <div role="alert">
        {notice && <p data-failure={notice.source !== undefined || undefined}>{notice.text}</p>}
      </div>
      {standby && (
        <button className="plain primary" onClick={() => goToEngine(standby)}>
          Try the standby engine
        </button>
      )}
    </div>
  );
}

function Playing({ layout }: { layout: ShowLayout }) {
  const hasSongs = Object.keys(layout.songs).length > 0;
  const chosen = useShow(({ tab }) => tab) ?? (hasSongs ? 'set-list' : 0);
  const page = typeof chosen === 'number' ? layout.pages[chosen] : undefined;
  const tab = page || (chosen === 'set-list' && hasSongs) ? chosen : 'overview';
  const tabButton = (to: typeof tab, name: string) => (
    <button key={to} aria-current={to === tab} onClick={() => useShow.setState({ tab: to })}>
      {name}
    </button>
  );
  return (
    <>
      {(layout.pages.length > 0 || hasSongs) && (
        <nav aria-label="Pages">
          {tabButton('overview', 'Overview')}
          {hasSongs && tabButton('set-list', 'Set list')}
          {layout.pages.map(({ name }, number) => tabButton(number, name || `Page ${number + 1}`))}
        </nav>
      )}
      <main>
        {page && typeof tab === 'number' ? (
          <PageGrid key={tab} count={page.controls.length}>
            {page.controls.map((view, control) => (
              <Tile key={control} view={view} page={tab} control={control} />
            ))}
          </PageGrid>
        ) : tab === 'set-list' ? (
          <SetListPage layout={layout} />
        ) : (
          <Overview layout={layout} />
        )}
        <Notices />
      </main>
      {layout.access !== 'pages-only' && <Transport />}
    </>
  );
}

function Waiting() {
  const refused = useShow(({ link }) => link === 'refused');
  return (
    <main className="waiting">
      <h1>{refused ? 'This link does not work' : 'Looking for the rig…'}</h1>
      <p className="muted">
        {refused
          ? 'It may have been revoked. Ask whoever runs the rig for a new QR code.'
          : 'Check that Rigwire is running, and that this screen is on its network.'}
      </p>
    </main>
  );
}

export function ShowApp() {
  const layout = useShow((show) => show.layout);
  const link = useShow((show) => show.link);
  const stopped = useShow(({ status }) => status?.processing === 'off');
  const [arranging, setArranging] = useState(false);
  if (!layout) return <Waiting />;
  return (
    <div className="show" data-link={link} data-stopped={stopped || undefined}>
      <header>
        <h1 className="clip">{layout.name}</h1>
        <Summary />
        {layout.access === 'owner' && !arranging && <OwnerTools onArrange={() => setArranging(true)} />}
      </header>
      {arranging ? (
        <Arrange layout={layout} onDone={() => setArranging(false)}>
          <Notices />
        </Arrange>
      ) : (
        <Playing layout={layout} />
      )}
    </div>
  );
}
