import { Circle, Square } from 'lucide-react';
import { Dock } from '../app/dock';
import { usePreferences } from '../state/preferences';
import { Button, Tip } from '../ui/button';
import { Lamp } from '../ui/notice';
import { Splitter } from '../ui/splitter';
import { attempt } from '../ui/toast';
import { Log, LogFilters, LogTools } from './log';
import { toggleRecording, useRecording } from './recording';
import { Variables } from './variables';

const LAMPS = {
  Incoming: {
    'in:midi': 'MIDI',
    'in:key': 'Keys',
    'in:serial': 'Serial',
    'in:osc': 'OSC',
    'in:dmx': 'DMX',
    'in:http': 'HTTP',
    'in:focus': 'Focus',
    'in:port': 'Ports',
  },
  Outgoing: {
    'out:midi': 'MIDI',
    'out:key': 'Keys',
    'out:serial': 'Serial',
    'out:osc': 'OSC',
    'out:dmx': 'DMX',
    'out:http': 'HTTP',
    'out:mouse': 'Mouse',
    'out:execute': 'Programs',
    'out:applescript': 'Scripts',
  },
};

function RecordButton() {
  const { recording } = useRecording();
  return (
    <Tip text="Saves the rig's input as a script for rigwire simulate and rigwire test">
      <Button
        className="record"
        look={recording ? 'danger' : 'plain'}
        icon={recording ? Square : Circle}
        onClick={() => attempt(toggleRecording())}
      >
        {recording ? 'Stop and save' : 'Record'}
      </Button>
    </Tip>
  );
}

function ActivityLamps() {
  return (
    <section aria-label="Activity">
      <div className="pane-head">
        <h2 className="grow">Activity</h2>
        <RecordButton />
      </div>
      <div className="activity">
        {Object.entries(LAMPS).map(([side, lamps]) => (
          <div key={side}>
            <span className="caption">{side}</span>
            {Object.entries(lamps).map(([signal, label]) => (
              <span key={signal} className="row">
                <Lamp signal={signal} />
                {label}
              </span>
            ))}
          </div>
        ))}
      </div>
    </section>
  );
}

export function WatchView() {
  const width = usePreferences(({ variablesWidth }) => variablesWidth);
  return (
    <>
      <div className="pane grow">
        <section className="pane grow" aria-label="Log">
          <div className="pane-head">
            <h2 className="log-title">Log</h2>
            <LogFilters />
            <LogTools full />
          </div>
          <Log />
        </section>
        <Dock tabs={['play']} />
      </div>
      <Splitter label="Resize the variables" size="variablesWidth" min={260} max={700} pane="right" />
      <div className="pane side variables" style={{ width }}>
        <ActivityLamps />
        <Variables />
      </div>
    </>
  );
}
