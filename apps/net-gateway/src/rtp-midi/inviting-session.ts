import { LOOPBACK, formatEndpoint, isLoopback, type Endpoint } from '../address';
import { RETRY_MS, type DeviceContext } from '../device';
import { anyAddressFor, findAddresses } from '../sockets/hosts';
import { listenProblem, unknownHostProblem } from '../sockets/problems';
import type { Handshake } from './control-packet';
import type { Peer } from './peer';
import type { OpenPorts, Packet, Side } from './port-pair';
import { Session, randomId } from './session';

/** As Apple does. After that many, the host is looked up again and the handshake starts afresh. */
const MAX_INVITATIONS = 12;
/** A refusal may be a person's choice, so the next invitation does not come at once. */
export const REFUSED_RETRY_MS = 10_000;

/** `rtp-midi:HOST:PORT`: invites one session, and invites it again whenever it is lost. */
export class InvitingSession extends Session {
  private ip: string | undefined;
  private localHost: string | undefined;
  private invitedBefore = false;
  /** The invitation that waits for an answer. */
  private invitation: { side: Side; token: number } | undefined;

  constructor(
    context: DeviceContext,
    name: string,
    openPorts: OpenPorts,
    private readonly remote: Endpoint,
  ) {
    super(context, name, openPorts);
    void this.start();
  }

  allows(ip: string): boolean {
    return ip === this.ip;
  }

  receive(packet: Packet, side: Side, from: Endpoint): void {
    const { invitation } = this;
    if (packet.type === 'invite')
      return this.ports?.send(side, { type: 'reject', token: packet.token, ssrc: this.ssrc, name: '' }, from);
    if (packet.type !== 'accept' && packet.type !== 'reject') {
      // A session that has been restarted says goodbye under its new SSRC.
      const restarted = packet.type === 'leave' && from.port === this.remote.port;
      const [peer] = restarted ? this.peers : [this.findPeer(packet.ssrc, from.host)];
      if (peer) peer.receive(packet);
      else if (packet.type === 'data') this.context.drop('undeliverable', undefined, packet.commands.length);
    } else if (!this.closing && invitation?.token === packet.token && invitation.side === side) {
      this.answered(packet, side, from.host);
    }
  }

  private endpoint(host: string, side: Side): Endpoint {
    return { host, port: this.remote.port + (side === 'data' ? 1 : 0) };
  }

  private retry(state: 'missing' | 'failed', problem: string, waitMs = RETRY_MS): void {
    this.invitation = undefined;
    clearTimeout(this.timer);
    if (this.closing) return;
    this.context.setState(state, problem);
    this.timer = setTimeout(() => void this.start(), waitMs);
  }

  private async start(): Promise<void> {
    this.invitation = undefined;
    const ip = (this.ip = (await findAddresses(this.remote.host))[0] ?? this.ip);
    if (ip === undefined) return this.retry('missing', unknownHostProblem(this.remote.host));
    const loopback = ip === '::1' ? ip : LOOPBACK;
    const local = { host: isLoopback(ip) ? loopback : anyAddressFor(ip), port: 0 };
    if (local.host !== this.localHost) await this.closePorts();
    this.localHost = local.host;
    try {
      if (!this.ports && !this.closing) await this.bind(local);
    } catch (error) {
      return this.retry('failed', listenProblem(error, local));
    }
    this.invite(ip, 'control', randomId());
  }

  private invite(ip: string, side: Side, token: number, sent = 0): void {
    clearTimeout(this.timer);
    if (this.closing) return;
    if (sent === MAX_INVITATIONS) return void this.start();
    if (sent > 0) {
      const fix = 'Check that its session is switched on, and that no firewall is in the way.';
      this.context.setState('missing', `${formatEndpoint(this.remote)} does not answer. ${fix}`);
    }
    const { ssrc, name } = this;
    const to = this.endpoint(ip, side);
    // Arduino's AppleMIDI ignores a guest that it counts as present, for a minute after a goodbye or an answer is lost.
    if (side === 'control' && this.invitedBefore)
      this.ports?.send(side, { type: 'leave', token, ssrc, name: '' }, to);
    this.invitedBefore = true;
    this.invitation = { side, token };
    this.ports?.send(side, { type: 'invite', token, ssrc, name }, to);
    this.timer = setTimeout(() => this.invite(ip, side, token, sent + 1), RETRY_MS);
  }

  private answered({ type, token, ssrc, name }: Handshake, side: Side, ip: string): void {
    const { ports } = this;
    const place = formatEndpoint(this.remote);
    if (type === 'reject') {
      this.invitedBefore = false;
      const fix = 'On a Mac or in rtpMIDI, set "Who may connect to me" to "Anyone".';
      return this.retry('failed', `${place} refuses the invitation. ${fix}`, REFUSED_RETRY_MS);
    }
    if (side === 'control') return this.invite(ip, 'data', token);
    if (!ports) return;
    clearTimeout(this.timer);
    this.invitation = undefined;
    const lose = (peer: Peer, problem: string): void => {
      peer.sayGoodbye();
      this.removePeer(peer);
      this.retry('missing', problem);
    };
    const peer = this.addPeer(
      { ssrc, name, token, control: this.endpoint(ip, 'control'), data: this.endpoint(ip, 'data') },
      {
        ports,
        inviter: true,
        silent: () => lose(peer, `${place} has stopped answering.`),
        gone: () => lose(peer, `${place} has ended the session.`),
      },
    );
    this.context.setState('open');
  }
}
