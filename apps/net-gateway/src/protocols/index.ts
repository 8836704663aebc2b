import { pjlink, tcp, udp } from './bytes';
import { artnet, sacn } from './dmx';
import { http, https, ws, wss } from './http';
import { maMsc, rtpMidi, tcpMidi } from './midi';
import { osc } from './osc';
import type { Protocol } from './protocol';

export type { Protocol } from './protocol';

export const PROTOCOLS: readonly Protocol[] = [
  rtpMidi,
  tcpMidi,
  maMsc,
  tcp,
  udp,
  ws,
  wss,
  pjlink,
  osc,
  sacn,
  artnet,
  http,
  https,
];
