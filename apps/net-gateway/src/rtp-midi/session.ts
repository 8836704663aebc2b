import { randomInt } from 'node:crypto';
import type { Endpoint } from '../address';
import type { Device, DeviceContext } from '../device';
import { Peer, type PeerIdentity, type PeerOptions } from './peer';
import type { OpenPorts, Packet, PacketHandler, Ports, Side } from './port-pair';
import { SendQueue } from './send-queue';

/** A closing session gets this long for its queue, and then this long again for its peers to confirm. */
const DRAIN_MS = 400;
const DRAIN_POLL_MS = 10;
/** Releases are kept for this many peers that have left, the most recent. */
const MAX_REMEMBERED_PEERS = 64;

export function randomId(): number {
  return randomInt(1, 2 ** 32);
}

/** What both roles share: the ports, the peers, and sending to them all. */
export abstract class Session implements Device, PacketHandler {
  protected readonly ssrc = randomId();
  protected readonly peers = new Set<Peer>();
  protected ports: Ports | undefined;
  protected timer: NodeJS.Timeout | undefined;
  protected closing = false;
  private readonly queue: SendQueue;
  /** By `returningKey`: the releases that a peer may have missed. */
  private readonly owed = new Map<string, Uint8Array[]>();
  private opening: Promise<unknown> | undefined;

  constructor(
    protected readonly context: DeviceContext,
    protected readonly name: string,
    private readonly openPorts: OpenPorts,
  ) {
    this.queue = new SendQueue(context, (commands) => {
      if (this.peers.size === 0) context.drop('undeliverable', undefined, commands.length);
      for (const { sender } of this.peers) sender.send(commands);
    });
  }

  abstract allows(ip: string): boolean;
  abstract receive(packet: Packet, side: Side, from: Endpoint): void;

  get sending(): boolean {
    return !this.queue.empty;
  }

  send(bytes: Uint8Array): void {
    if (this.peers.size > 0) this.queue.add(bytes);
    else this.context.drop('undeliverable');
  }

  release(): void {
    this.queue.keepReleases();
  }

  async close(): Promise<void> {
    this.closing = true;
    clearTimeout(this.timer);
    await this.opening;
    await until(() => this.queue.empty);
    this.queue.keepReleases();
    await until(() => this.queue.empty && [...this.peers].every(({ sender }) => sender.confirmed));
    for (const peer of this.peers) {
      peer.sayGoodbye();
      this.removePeer(peer);
    }
    await this.closePorts();
  }

  /** Rejects when the ports cannot be had. */
  protected async bind(local: Endpoint): Promise<void> {
    const opening = this.openPorts(local, this.context, this).then((ports) => (this.ports = ports));
    this.opening = opening.catch(() => undefined);
    await opening;
  }

  protected async closePorts(): Promise<void> {
    const { ports } = this;
    this.ports = undefined;
    await ports?.close();
  }

  protected findPeer(ssrc: number, ip: string): Peer | undefined {
    for (const peer of this.peers) {
      if (peer.identity.ssrc === ssrc && peer.identity.data.host === ip) return peer;
    }
    return undefined;
  }

  protected addPeer(identity: PeerIdentity, options: Omit<PeerOptions, 'context' | 'ssrc'>): Peer {
    const peer = new Peer(identity, { ...options, context: this.context, ssrc: this.ssrc });
    const owed = new SendQueue(
      this.context,
      (commands) => this.peers.has(peer) && peer.sender.send(commands),
    );
    for (const release of this.owed.get(returningKey(identity)) ?? []) owed.add(release);
    this.owed.delete(returningKey(identity));
    this.peers.add(peer);
    return peer;
  }

  protected removePeer(peer: Peer): void {
    this.peers.delete(peer);
    this.owed.set(returningKey(peer.identity), peer.end());
    const [oldest = ''] = this.owed.keys();
    if (this.owed.size > MAX_REMEMBERED_PEERS) this.owed.delete(oldest);
  }
}

/** A peer that comes back has a new SSRC, and often new ports. */
function returningKey({ control, name }: PeerIdentity): string {
  return `${control.host} ${name}`;
}

async function until(done: () => boolean): Promise<void> {
  const end = performance.now() + DRAIN_MS;
  while (!done() && performance.now() < end)
    await new Promise((resolve) => setTimeout(resolve, DRAIN_POLL_MS));
}
