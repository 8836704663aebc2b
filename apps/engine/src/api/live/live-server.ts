import type { IncomingMessage, Server } from 'node:http';
import type { Duplex } from 'node:stream';
import { Inject, Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { LIVE_PATH, LIVE_PROTOCOL, SHOW_SOCKET_PATH, type LiveMessage } from '@rigwire/api';
import { WebSocketServer, type WebSocket } from 'ws';
import { Soon } from '../../pacing';
import { Role } from '../../standby';
import { RigControl } from '../../playback';
import { ProjectStore } from '../../project';
import { Explainer, Feed } from '../../watch';
import { Access, isLoopback, refuseUpgrade } from '../access';
import { PlacementFeed } from '../placement-feed';
import { LiveSession } from './live-session';

const MAX_BROWSERS = 32;
const MAX_REQUEST_BYTES = 4 * 1024 * 1024;
const STATUS_AFTER_CHANGE_MS = 50;
const STATUS_EVERY_MS = 2000;
const CHECK_EVERY_MS = 15_000;

/** The studio's WebSockets. While none is open, it watches nothing. */
@Injectable()
export class LiveServer implements OnModuleInit, OnModuleDestroy {
  private readonly sockets = new WebSocketServer({
    noServer: true,
    maxPayload: MAX_REQUEST_BYTES,
    handleProtocols: (offered) => offered.has(LIVE_PROTOCOL) && LIVE_PROTOCOL,
  });
  /** Each with whether it is on this machine. */
  private readonly sessions = new Map<LiveSession, boolean>();
  private readonly status = new Soon(STATUS_AFTER_CHANGE_MS, () =>
    this.tell({ type: 'status', status: this.rig.status() }),
  );
  private stopFollowing: (() => void) | undefined;
  private capturing = '';
  private discovering = false;

  constructor(
    @Inject(HttpAdapterHost) private readonly http: HttpAdapterHost,
    @Inject(Access) private readonly access: Access,
    @Inject(RigControl) private readonly rig: RigControl,
    @Inject(ProjectStore) private readonly store: ProjectStore,
    @Inject(Feed) private readonly feed: Feed,
    @Inject(Explainer) private readonly explainer: Explainer,
    @Inject(PlacementFeed) private readonly placements: PlacementFeed,
    @Inject(Role) private readonly role: Role,
  ) {}

  onModuleInit(): void {
    this.store.listen((message) => message.type !== 'origin' && this.tell(message));
    const server = this.http.httpAdapter.getHttpServer() as Server;
    server.on('upgrade', (request: IncomingMessage, socket: Duplex, head: Buffer) => {
      if (request.url === SHOW_SOCKET_PATH) return;
      socket.on('error', () => socket.destroy());
      const refusal = this.refusalOf(request);
      if (refusal) refuseUpgrade(socket, refusal);
      else this.sockets.handleUpgrade(request, socket, head, (opened) => this.open(opened, request));
    });
  }

  onModuleDestroy(): void {
    for (const socket of this.sockets.clients) socket.terminate();
  }

  private refusalOf(request: IncomingMessage): string | undefined {
    if (this.access.foreign(request)) return '403 Forbidden';
    if (!this.access.authorised(request)) return '401 Unauthorized';
    if (request.url !== LIVE_PATH) return '404 Not Found';
    return this.sessions.size >= MAX_BROWSERS ? '503 Service Unavailable' : undefined;
  }

  private open(socket: WebSocket, { socket: { localAddress, remoteAddress } }: IncomingMessage): void {
    const { rig, store, feed, role } = this;
    if (!role.active) {
      const studio = role.activeStudio;
      socket.on('error', () => socket.terminate());
      if (studio) socket.send(JSON.stringify({ type: 'moved', studio } satisfies LiveMessage));
      return socket.close();
    }
    const session = new LiveSession(socket, rig, feed, () => this.applySessionRequests());
    this.sessions.set(session, isLoopback(remoteAddress) || remoteAddress === localAddress);
    this.stopFollowing ??= this.follow();
    rig.studioOpen(true);
    session.send({ type: 'document', state: store.state });
    session.send({ type: 'status', status: rig.status() });
    socket.on('close', () => {
      this.sessions.delete(session);
      if (this.sessions.size === 0) {
        this.stopFollowing?.();
        this.stopFollowing = undefined;
        rig.studioOpen(false);
      }
      session.end();
      this.applySessionRequests();
    });
  }

  private follow(): () => void {
    const { rig, explainer } = this;
    const each = (visit: (session: LiveSession) => void): void =>
      this.sessions.forEach((_, session) => visit(session));
    const stops = [
      explainer.follow(),
      rig.observe({
        status: () => this.status.request(),
        project: () => each(({ activity }) => activity.touch()),
        captured: (event, host) => {
          const kind = event.type === 'key' ? 'keys' : event.type;
          each(
            ({ capturing, activity }) =>
              capturing.some((some) => some === kind) && activity.capture(event, host),
          );
        },
      }),
    ];
    const timers = [
      setInterval(() => this.status.request(), STATUS_EVERY_MS),
      setInterval(() => each((session) => session.check()), CHECK_EVERY_MS),
    ];
    return () => {
      stops.forEach((stop) => stop());
      timers.forEach(clearInterval);
    };
  }

  private applySessionRequests(): void {
    const sessions = [...this.sessions];
    const kinds = [...new Set(sessions.flatMap(([session]) => session.capturing))].sort();
    if (kinds.join() !== this.capturing) this.rig.capture(kinds);
    this.capturing = kinds.join();
    const discovering = sessions.some(([session]) => session.discovering);
    if (discovering !== this.discovering) this.rig.discover(discovering);
    this.discovering = discovering;
    this.placements.setReaders(sessions.flatMap(([session]) => (session.wantsPlacements ? session : [])));
    this.rig.studioFocused(sessions.some(([session, local]) => local && session.focused));
  }

  private tell(message: LiveMessage): void {
    for (const session of this.sessions.keys()) session.send(message);
  }
}
