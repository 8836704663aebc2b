import type { NestExpressApplication } from '@nestjs/platform-express';
import { SHOW_PROBE_PATH, SHOW_STANDBY_PATH } from '@rigwire/api';
import type { Request, Response } from 'express';
import { Role } from '../../standby';

const STANDBY_PAGE = `<!doctype html><html lang="en"><meta charset="utf-8"><title>Rigwire standby</title>
<meta name="viewport" content="width=device-width"><meta name="color-scheme" content="dark light">
<h1>This screen can now follow the standby</h1><p>Close this tab to go back to the show.</p></html>`;

/** Serves the show view's page, which holds nothing of the rig and so needs no token. */
export function serveShowPage(application: NestExpressApplication, studioFolder: string): void {
  const role = application.get(Role);
  const express = application.getHttpAdapter().getInstance();
  express.get(SHOW_PROBE_PATH, (_request: Request, response: Response) => {
    // Another engine's page cannot read a status, only whether its request was let through.
    if (role.active) response.set('Cross-Origin-Resource-Policy', 'cross-origin');
    response.set('Cache-Control', 'no-store').sendStatus(role.active ? 204 : 503);
  });
  express.get(SHOW_STANDBY_PATH, (_request: Request, response: Response) => {
    response
      .set({ 'Cross-Origin-Resource-Policy': 'cross-origin', 'Cache-Control': 'no-store' })
      .send(STANDBY_PAGE);
  });
  express.get('/show', (request: Request, response: Response) => {
    // A browser carries the token after the # through a redirect. With a closing slash, the page's files would be missed.
    if (role.activeStudio || request.path !== '/show')
      return response.redirect(`${role.activeStudio ?? ''}/show`);
    // The page asks the rig's other engines which of them is active.
    const policy = `${String(response.get('Content-Security-Policy'))}; connect-src 'self' ${request.protocol}:`;
    response.set('Content-Security-Policy', policy).sendFile('show.html', { root: studioFolder });
  });
}
