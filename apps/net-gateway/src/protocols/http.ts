import type { AddressField } from '@rigwire/bus/contract';
import { parseAddress, type Address } from '../address';
import { openWebSocket } from '../bytes/websocket';
import { HttpClient } from '../http/http-client';
import { parseBaseUrl } from '../http/request';
import { Webhook } from '../http/webhook';
import { listenFields, type Protocol } from './protocol';

const SERVER_FIELD: AddressField = {
  name: 'server',
  label: 'Server',
  example: '192.168.1.20:8080/api',
  help: "The host, with any port and path. An action's path is added to it.",
};

function parseServer(id: string): Address {
  parseBaseUrl(id);
  return { from: [], options: {} };
}

const open: Protocol['open'] = (context, { listen, from }, password) =>
  listen
    ? new Webhook(context, listen, from, password)
    : new HttpClient(context, parseBaseUrl(context.id), password);

export const http: Protocol = {
  scheme: {
    scheme: 'http',
    carries: 'http',
    label: 'HTTP, or a webhook',
    duplex: true,
    password: true,
    fields: [
      { ...SERVER_FIELD, optional: true },
      ...listenFields('Or a webhook on', 8080, { alwaysOpen: true }),
    ],
  },
  parse: (id) =>
    /^http:(\/\/)?\?/.test(id)
      ? parseAddress(id, { options: ['listen', 'from'], example: 'http://192.168.1.20' })
      : parseServer(id),
  open,
};

export const https: Protocol = {
  scheme: {
    scheme: 'https',
    carries: 'http',
    label: 'HTTPS',
    duplex: true,
    password: true,
    fields: [SERVER_FIELD],
  },
  parse: parseServer,
  open,
};

function webSocket(scheme: string, label: string): Protocol {
  return {
    scheme: {
      scheme,
      carries: 'serial',
      label,
      duplex: true,
      messages: true,
      password: true,
      fields: [
        { ...SERVER_FIELD, example: '192.168.1.20:8080/control', help: 'The host, with any port and path.' },
      ],
    },
    parse: parseServer,
    open: (context, _address, password) => openWebSocket(context, parseBaseUrl(context.id), password),
  };
}

export const ws = webSocket('ws', 'WebSocket');
export const wss = webSocket('wss', 'Secure WebSocket');
