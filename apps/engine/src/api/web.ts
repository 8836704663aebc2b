import { readFile } from 'node:fs/promises';
import type { IncomingMessage, Server } from 'node:http';
import { isIPv6, type AddressInfo } from 'node:net';
import { fileURLToPath } from 'node:url';
import type { NestExpressApplication } from '@nestjs/platform-express';
import type { ApiFailure } from '@rigwire/api';
import type { Launch } from '@rigwire/bus/contract';
import { MAX_FILE_BYTES } from '@rigwire/project';
import type { NextFunction, Request, Response } from 'express';
import { Role } from '../standby';
import { Access } from './access';
import { serveShowPage } from './show/show-page';

/** The largest project, in base64, with room to spare. */
const MAX_BODY_BYTES = Math.ceil(MAX_FILE_BYTES * 1.5);
/** Built beside the engine's bundle. */
const STUDIO_FOLDER = fileURLToPath(new URL('studio', import.meta.url));
const MANUAL_FOLDER = fileURLToPath(new URL('manual', import.meta.url));

const SECURITY_HEADERS = {
  // CodeMirror and the dialogs add style elements of their own.
  'Content-Security-Policy':
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; font-src 'self' data:; " +
    "object-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'X-Content-Type-Options': 'nosniff',
  'Referrer-Policy': 'no-referrer',
  'Cross-Origin-Resource-Policy': 'same-origin',
};

/** Puts the check for other sites, the studio, the manual and the body parser in front of the routes, in that order. */
export function configureWeb(application: NestExpressApplication): void {
  const access = application.get(Access);
  const role = application.get(Role);
  application.disable('x-powered-by');
  application.disable('etag');
  application.use((request: Request, response: Response, next: NextFunction) => {
    response.set(SECURITY_HEADERS);
    const message = access.foreign(request);
    if (message) response.status(403).json({ error: 'forbidden', message } satisfies ApiFailure);
    else next();
  });
  serveShowPage(application, STUDIO_FOLDER);
  application.useStaticAssets(STUDIO_FOLDER);
  application.useStaticAssets(MANUAL_FOLDER, { prefix: '/manual' });
  application.use('/api', (_request: Request, response: Response, next: NextFunction) => {
    response.set('Cache-Control', 'no-store');
    next();
  });
  application.useBodyParser('json', {
    limit: MAX_BODY_BYTES,
    // Guards run after the parser, so it must not read a large body that they will refuse.
    type: (request: IncomingMessage) =>
      /^\/api\//i.test(request.url ?? '') &&
      request.headers['content-type'] !== 'application/gzip' &&
      access.authorised(request) &&
      role.active,
  });
}

export async function httpsOptionsOf({
  studioTls,
}: Launch): Promise<{ cert: Buffer; key: Buffer } | undefined> {
  return studioTls && { cert: await readFile(studioTls.certFile), key: await readFile(studioTls.keyFile) };
}

function schemeOf({ studioTls }: Launch): 'http' | 'https' {
  return studioTls ? 'https' : 'http';
}

/** The address to give a browser. */
export function addressOf(server: Server, launch: Launch): string {
  const host = launch.advertise ?? (['0.0.0.0', '::'].includes(launch.listen) ? '127.0.0.1' : launch.listen);
  return `${schemeOf(launch)}://${isIPv6(host) ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`;
}
