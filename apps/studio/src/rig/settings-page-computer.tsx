import type { RouteInput, RouteResults } from '@rigwire/api';
import { useEffect, useState } from 'react';
import { create } from 'zustand';
import { request } from '../link/api';
import { Button } from '../ui/button';
import { Dialog, showDialog } from '../ui/dialog';
import { attempt } from '../ui/toast';
import { Group, Setting, Toggle } from './page';

/** Chrome and Edge make this offer once, early, and only while the studio is not installed. */
const useInstall = create<{ offer?: { prompt(): Promise<unknown> } | undefined }>(() => ({}));
addEventListener('beforeinstallprompt', (event) =>
  useInstall.setState({ offer: event as Event & { prompt(): Promise<unknown> } }),
);

export function InstallAsApp() {
  const { offer } = useInstall();
  if (!offer) return null;
  const install = () => offer.prompt().finally(() => useInstall.setState({ offer: undefined }));
  return (
    <Setting
      title="App window"
      about="Gives the studio its own window and icon, with no tabs or address bar."
    >
      <Button onClick={() => attempt(install())}>Install…</Button>
    </Setting>
  );
}

async function openLog(): Promise<void> {
  const { path, text } = await request('GET log', {});
  await showDialog((close) => (
    <Dialog
      wide
      title="Log"
      close={close}
      footer={<Button onClick={() => attempt(navigator.clipboard.writeText(text))}>Copy</Button>}
    >
      <pre className="mono" style={{ whiteSpace: 'pre-wrap', overflowWrap: 'anywhere' }}>
        {text || 'The log is empty.'}
      </pre>
      <p className="hint" ref={(end) => void end?.scrollIntoView()}>
        {path}
      </p>
    </Dialog>
  ));
}

/** Absent where no supervisor runs the rig, as in a container. */
export function ComputerSettings() {
  const [startup, setStartup] = useState<RouteResults['GET startup']>();
  useEffect(() => void request('GET startup', {}).then(setStartup, () => undefined), []);
  if (!startup) return null;
  const change = async (changes: RouteInput<'POST startup'>) =>
    setStartup(await request('POST startup', changes));
  const title = 'Start when I log in';
  return (
    <Group title="This computer">
      {startup.service && !startup.atLogin ? (
        <Setting title={title} about='It is installed as a service. "rigwire service remove" undoes that.'>
          <span className="muted">On</span>
        </Setting>
      ) : (
        <Toggle
          title={title}
          about="On the computer that runs Rigwire, with its icon in the tray or menu bar."
          on={startup.atLogin}
          onChange={(atLogin) => change({ atLogin })}
        />
      )}
      <Toggle
        title="Open the studio at start"
        about="Otherwise open it from the icon, or start Rigwire a second time."
        on={startup.opensStudio}
        onChange={(opensStudio) => change({ opensStudio })}
      />
      <Setting title="Log" about="What Rigwire has reported, also on earlier runs.">
        <Button onClick={() => attempt(openLog())}>Open the log</Button>
      </Setting>
    </Group>
  );
}
