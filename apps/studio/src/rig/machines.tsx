import type { Machine, RouteResults } from '@rigwire/api';
import { Copy, Laptop, Plus } from 'lucide-react';
import { useEffect, useState } from 'react';
import { create } from 'zustand';
import { command, request } from '../link/api';
import { useRig } from '../state/rig';
import { Button } from '../ui/button';
import { Dialog, confirm, showDialog } from '../ui/dialog';
import { Check, Field } from '../ui/field';
import { Note } from '../ui/notice';
import { attempt, toast } from '../ui/toast';
import { State } from './page';

const useMachines = create<{ machines: Machine[] }>(() => ({ machines: [] }));

async function loadMachines(): Promise<void> {
  useMachines.setState(await request('GET machines', {}));
}

function Invitation({
  invitation: { code, expires, loopback },
}: {
  invitation: RouteResults['POST invite'];
}) {
  const line = `rigwire join ${code}`;
  const until = new Date(expires).toLocaleTimeString([], { timeStyle: 'short' });
  return (
    <div className="fields">
      <Field
        label="Run this on the other machine"
        hint={`It works once, until ${until}. Keep it as you would a password.`}
      >
        {(id) => (
          <textarea
            id={id}
            className="input mono"
            rows={4}
            readOnly
            value={line}
            onFocus={({ target }) => target.select()}
          />
        )}
      </Field>
      <div className="row">
        <Button
          icon={Copy}
          autoFocus
          onClick={() => attempt(navigator.clipboard.writeText(line).then(() => toast('Copied.')))}
        >
          Copy
        </Button>
      </div>
      {loopback && (
        <Note tone="warning">
          This rig is closed to the network, so the code works only on this machine. To open it, start Rigwire
          with <code>--listen 0.0.0.0</code>.
        </Note>
      )}
    </div>
  );
}

function InviteDialog({ close }: { close: () => void }) {
  const [standby, setStandby] = useState(false);
  const [invitation, setInvitation] = useState<RouteResults['POST invite']>();
  const [asking, setAsking] = useState(false);
  function invite() {
    setAsking(true);
    return request('POST invite', { standby })
      .then(setInvitation)
      .finally(() => setAsking(false));
  }
  const footer = invitation ? (
    <Button onClick={() => close()}>Done</Button>
  ) : (
    <Button look="primary" data-first disabled={asking} onClick={() => attempt(invite())}>
      Make a code
    </Button>
  );
  return (
    <Dialog title="Invite a machine" close={close} footer={footer}>
      {invitation ? (
        <Invitation
          invitation={standby ? { ...invitation, code: `${invitation.code} --standby` } : invitation}
        />
      ) : (
        <Check
          label="As a standby"
          hint="It can take over the show, so it controls the whole rig. Otherwise it only lends its devices."
          checked={standby}
          onChange={setStandby}
        />
      )}
    </Dialog>
  );
}

export function InviteButton() {
  return (
    <Button icon={Plus} onClick={() => attempt(showDialog((close) => <InviteDialog close={close} />))}>
      Invite
    </Button>
  );
}

async function revoke(name: string): Promise<void> {
  const text = 'It is disconnected at once, and needs a new code to come back.';
  if (!(await confirm(`Revoke ${name}?`, text, 'Revoke'))) return;
  const { caveats } = await request('POST revoke', { name });
  toast([`Revoked ${name}.`, ...caveats].join(' '), caveats.length ? 'warning' : 'info');
  await loadMachines();
}

/** A machine that joined with a code is in the rig until it is revoked. Any other can be forgotten once it has gone. */
export function RemoveButton({ name, online }: { name: string; online: boolean }) {
  const machine = useMachines(({ machines }) => machines.find((some) => some.name === name));
  if (machine ? machine.self : online) return null;
  const verb = machine ? 'Revoke' : 'Forget';
  return (
    <Button
      aria-label={`${verb} ${name}`}
      onClick={() => attempt(machine ? revoke(name) : command('forget-host', { host: name }))}
    >
      {verb}
    </Button>
  );
}

/** The machines that may join but that this engine has not heard from. It also keeps the list of machines fresh. */
export function AbsentMachines() {
  const heard = useRig(({ hosts }) => hosts.map(({ name }) => name).join());
  const machines = useMachines((state) => state.machines);
  // A list that cannot be had now is fetched again when a host comes or goes.
  useEffect(() => void loadMachines().catch(() => undefined), [heard]);
  return machines
    .filter(({ name }) => !heard.split(',').includes(name))
    .map(({ name }) => (
      <section key={name} className="card host" aria-label={`Host ${name}`}>
        <div className="setting">
          <Laptop className="muted" />
          <h3 className="clip">{name}</h3>
          <span className="grow" />
          <State state="lost" />
          <RemoveButton name={name} online={false} />
        </div>
      </section>
    ));
}
