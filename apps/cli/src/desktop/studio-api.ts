import { once } from 'node:events';
import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import { json } from 'node:stream/consumers';
import type { ApiFailure, RouteInput, RouteName, RouteResults } from '@rigwire/api';
import type { RigStatus } from '@rigwire/bus/contract';
import { callSupervisor, readConnection, studioToken } from '@rigwire/home';
import { readMembership } from '@rigwire/membership';
import { CommandError } from '../terminal';

const ANSWER_LIMIT_MS = 30_000;
const QUIT_LIMIT_MS = 3000;

export class StudioRefusal extends CommandError {
  constructor(
    readonly reason: ApiFailure['error'],
    message: string,
  ) {
    super(message);
  }
}

/** Calls a route of the studio at `studio`, as this home folder's owner. */
export async function askStudio<Name extends RouteName>(
  { home, studio }: { home: string; studio: string },
  route: Name,
  input?: RouteInput<Name>,
  limitMs = ANSWER_LIMIT_MS,
): Promise<RouteResults[Name]> {
  const [method, path] = route.split(' ');
  const url = new URL(`/api/${path}`, studio);
  const request = (url.protocol === 'https:' ? https : http).request(url, {
    method,
    headers: { authorization: `Bearer ${await studioToken(home)}`, 'content-type': 'application/json' },
    ca: (await readMembership(home))?.authority,
    signal: AbortSignal.timeout(limitMs),
  });
  request.end(input && JSON.stringify(input));
  const [response] = (await once(request, 'response')) as [IncomingMessage];
  const body = await json(response);
  if (response.statusCode === 200) return body as RouteResults[Name];
  const { error, message } = body as ApiFailure;
  throw new StudioRefusal(error, message);
}

/**
 * Asks this machine's supervisor to stop; false if there is none. An engine here is asked first, because it refuses
 * while it has edits that it could not store.
 */
export async function askToQuit(home: string, status: RigStatus | undefined): Promise<boolean> {
  if (status?.studio && status.engine.host === (await readConnection(home))?.host) {
    try {
      await askStudio({ home, studio: status.studio }, 'POST quit', {}, QUIT_LIMIT_MS);
      return true;
    } catch (error) {
      if (error instanceof StudioRefusal && error.reason === 'unsaved') throw error;
    }
  }
  return (await callSupervisor(home, { do: 'quit' }, QUIT_LIMIT_MS)) !== undefined;
}
