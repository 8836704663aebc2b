import type { RouteResults } from '@rigwire/api';
import { useEffect, useState } from 'react';
import { openShow } from '../app/show';
import { request } from '../link/api';
import { Button } from '../ui/button';
import { Dialog, confirm, showDialog } from '../ui/dialog';
import { attempt } from '../ui/toast';
import { Group, Setting, Toggle } from './page';

function explainOpening(): Promise<boolean | undefined> {
  return showDialog<boolean>((close) => (
    <Dialog
      title="Open the rig to the network?"
      close={close}
      submit={{ label: 'Open it', 'data-first': true, onClick: () => close(true) }}
    >
      <p>
        Phones and tablets on this network can then reach the show view and the studio, if you give them a
        link. The show does not restart.
      </p>
      <p>
        <strong>Each browser will warn once that the connection is not private.</strong> It is encrypted, but
        with the rig's own certificate, which no browser knows. Choose Advanced or Show details, and go on.
      </p>
      <p className="muted">Windows and macOS may also ask whether Node may accept connections. Allow it.</p>
    </Dialog>
  ));
}

export function NetworkSwitch() {
  const [network, setNetwork] = useState<RouteResults['GET network']>();
  useEffect(() => attempt(request('GET network', {}).then(setNetwork)), []);
  if (!network) return null;
  const { open, switchable, origins, fingerprint, problem } = network;

  async function change(wanted: boolean) {
    const closing = () =>
      confirm('Close the rig to the network?', 'Every phone and tablet is disconnected.', 'Close it');
    if (await (wanted ? explainOpening() : closing()))
      setNetwork(await request('POST network', { open: wanted }));
  }

  const title = 'Open to phones and tablets';
  return (
    <Group title="Network">
      {switchable ? (
        <Toggle
          title={title}
          about={problem ?? 'Other devices can reach the show view and the studio.'}
          on={open}
          onChange={change}
        />
      ) : (
        <Setting title={title} about="The way that Rigwire was started decides this.">
          <span className="muted">{open ? 'Open' : 'Closed'}</span>
        </Setting>
      )}
      {open && (
        <Setting
          title={origins.join(', ') || 'This machine is on no network'}
          about={fingerprint && `Certificate ${fingerprint}`}
        >
          <Button onClick={openShow}>Make a link in the show view</Button>
        </Setting>
      )}
    </Group>
  );
}
