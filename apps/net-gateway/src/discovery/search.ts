import { isIPv4 } from 'node:net';
import type { Browser, Service as Answer } from 'bonjour-service';
import { mdnsOn } from './announcement';
import { SERVICE_TYPES, type Service, type ServiceType } from './messages';

export const ASK_INTERVAL_MS = 5000;
/** A service that vanished without a goodbye is forgotten after it has missed three questions. */
const FORGET_MS = 3.5 * ASK_INTERVAL_MS;
const MAX_SERVICES = 128;
const MAX_NAME_LENGTH = 63;

/** Keeps a list of the services that announce themselves on one network. */
export class Search {
  private readonly mdns;
  private browsers: Browser[] = [];
  private readonly seen = new Map<string, { service: Service; at: number }>();

  constructor(
    localAddress: string,
    private readonly changed: () => void,
  ) {
    this.mdns = mdnsOn(localAddress);
    this.ask();
  }

  get found(): Service[] {
    return [...this.seen.values()].map(({ service }) => service);
  }

  /** Each question has a new browser, because one never notices that a service is still there, and only grows. */
  ask(): void {
    for (const [fqdn, { at }] of this.seen) if (performance.now() - at > FORGET_MS) this.seen.delete(fqdn);
    for (const browser of this.browsers) browser.stop();
    this.browsers = (Object.keys(SERVICE_TYPES) as ServiceType[]).map((key) => {
      const { type, protocol } = SERVICE_TYPES[key];
      const browser = this.mdns.find({ type, protocol }, (answer) => this.add(key, answer));
      return browser.on('down', ({ fqdn }) => this.seen.delete(fqdn) && this.changed());
    });
    this.changed();
  }

  close(): void {
    this.mdns.destroy();
  }

  private add(type: ServiceType, { fqdn, port, addresses = [], referer }: Answer): void {
    const source = referer?.address;
    // Of a machine's several addresses, the one that it answered from is on this network.
    const host = addresses.find((ip) => ip === source) ?? addresses.find((ip) => isIPv4(ip)) ?? source;
    if (!host || port === 0 || (this.seen.size >= MAX_SERVICES && !this.seen.has(fqdn))) return;
    // The library's `name` stops at the first dot.
    const name = fqdn.replace(/(\.[^.]+){3}$/, '').replace(/\p{C}/gu, ' ');
    this.seen.set(fqdn, {
      service: { type, name: name.slice(0, MAX_NAME_LENGTH), host, port },
      at: performance.now(),
    });
    this.changed();
  }
}
