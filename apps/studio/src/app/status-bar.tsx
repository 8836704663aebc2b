import { useLink, type LinkState } from '../link/socket';
import { useDocument } from '../state/document';
import { useMonitor } from '../state/monitor';
import { portsIn, useRig } from '../state/rig';
import { showView } from '../state/selection';
import { Lamp, counted } from '../ui/notice';
import { useRecording } from '../watch/recording';
import { runCommand } from './commands';

const LINK_WORDS: Record<LinkState, string> = {
  connecting: 'Connecting',
  online: 'Live',
  lost: 'Not connected',
  locked: 'Locked out',
};

function PortSummary() {
  const ports = useRig((rig) => rig.ports);
  const unassigned = portsIn(ports, 'unassigned');
  const open = portsIn(ports, 'open').length;
  return (
    <button
      type="button"
      className={`clip ${unassigned.length ? 'state warning' : ''}`}
      onClick={() => showView('rig', 'ports')}
    >
      {unassigned.length
        ? `No device for ${unassigned.length > 2 ? counted(unassigned.length, 'port') : unassigned.join(' or ')}`
        : `${counted(open, 'port')} open`}
    </button>
  );
}

function Rate() {
  const rate = useMonitor((monitor) => monitor.rate);
  return rate > 0 && <span>{counted(rate, 'event')} a second</span>;
}

export function StatusBar() {
  const link = useLink((state) => state.link);
  const stopped = useRig(({ processing }) => processing === 'off');
  const { recording } = useRecording();
  const translators = useDocument(({ project }) =>
    project.presets.reduce((sum, preset) => sum + preset.translators.length, 0),
  );
  return (
    <footer className="status-bar">
      {link === 'online' && stopped ? (
        <span className="state warning">Stopped</span>
      ) : (
        <span className={`state ${link === 'online' ? 'good' : 'error'}`}>{LINK_WORDS[link]}</span>
      )}
      <span>{counted(translators, 'translator')}</span>
      <PortSummary />
      {recording && (
        <button type="button" className="state error" onClick={() => runCommand('record')}>
          Recording
        </button>
      )}
      <span className="grow" />
      <Rate />
      <span className="row">
        <Lamp signal="in" /> In
      </span>
      <span className="row">
        <Lamp signal="fired" /> Fired
      </span>
      <span className="row">
        <Lamp signal="out" /> Out
      </span>
    </footer>
  );
}
