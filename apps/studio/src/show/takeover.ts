import { SHOW_PROBE_PATH, SHOW_STANDBY_PATH } from '@rigwire/api';
import { useShow } from './state';
import { showAddress, takeCredential } from './token';

const PROBE_LIMIT_MS = 2000;
const CHECK_STANDBYS_EVERY_MS = 10_000;

/** False also when the browser has not accepted that machine's certificate. */
function answers(address: string): Promise<boolean> {
  return fetch(address, { mode: 'no-cors', signal: AbortSignal.timeout(PROBE_LIMIT_MS) }).then(
    () => true,
    () => false,
  );
}

export function goToEngine(origin: string): void {
  const credential = takeCredential();
  const { tab } = useShow.getState();
  if (credential)
    location.replace(showAddress(origin, credential) + (tab === undefined ? '' : `&page=${tab}`));
}

/**
 * Moves to a standby, but only once it says that it runs the show. A screen that has merely lost its Wi-Fi must stay,
 * or it would end on the browser's error page.
 */
export function lookForActiveEngine(): void {
  // Moving would throw away what is typed in an open form.
  if (document.querySelector('dialog[open] form')) return;
  for (const origin of useShow.getState().status?.standbys ?? []) {
    void answers(origin + SHOW_PROBE_PATH).then(
      (active) => active && useShow.getState().link === 'lost' && goToEngine(origin),
    );
  }
}

/**
 * Keeps `unreachedStandbys` up to date, so that a certificate is accepted before the show and not during a takeover.
 * Accepting one holds for that address alone. Installing the rig's authority would let it vouch for any site.
 */
export function checkStandbys(): void {
  async function check(): Promise<void> {
    const { link, status } = useShow.getState();
    if (link !== 'online' || document.hidden) return;
    const standbys = status?.standbys ?? [];
    const reached = await Promise.all(standbys.map((origin) => answers(origin + SHOW_STANDBY_PATH)));
    useShow.setState({ unreachedStandbys: standbys.filter((_, at) => !reached[at]) });
  }
  useShow.subscribe(({ link, status }, before) => {
    if (link !== before.link || status?.standbys.join() !== before.status?.standbys.join()) void check();
  });
  document.addEventListener('visibilitychange', () => void check());
  addEventListener('focus', () => void check());
  setInterval(() => void check(), CHECK_STANDBYS_EVERY_MS);
}
