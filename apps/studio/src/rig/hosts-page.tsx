import { RefreshCw, Unplug } from 'lucide-react';
import { CommandButton } from '../app/command-button';
import { useRig } from '../state/rig';
import { Empty } from '../ui/notice';
import { useDiscovery } from './assign';
import { Engines } from './engines';
import { HostCard } from './host-card';
import { AbsentMachines, InviteButton } from './machines';
import { Page } from './page';

export function HostsPage() {
  const hosts = useRig((rig) => rig.hosts);
  useDiscovery();
  return (
    <Page
      title="Hosts"
      about="The machines in this rig, and the devices plugged into each."
      tools={
        <>
          <InviteButton />
          <CommandButton command="rescan" icon={RefreshCw} text="Rescan" />
        </>
      }
    >
      <Engines />
      {hosts.map((host) => (
        <HostCard key={host.name} host={host} />
      ))}
      <AbsentMachines />
      {hosts.length === 0 && (
        <div className="card">
          <Empty icon={Unplug} title="No host has joined yet">
            Each machine appears here as soon as its gateways connect.
          </Empty>
        </div>
      )}
    </Page>
  );
}
