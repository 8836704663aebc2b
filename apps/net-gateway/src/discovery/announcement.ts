import { Bonjour, type Service as Published } from 'bonjour-service';
import { SERVICE_TYPES, type Service } from './messages';

/** The library sends on one interface only, and a show's network is often not the default one. */
export function mdnsOn(localAddress: string): Bonjour {
  const options: object = { interface: localAddress, bind: '0.0.0.0' };
  // An answer that cannot be sent is asked for again.
  return new Bonjour(options, () => undefined);
}

/** The library has learned by then whether a name is taken. */
const PROBE_MS = 1500;
/** "Name (2)" to "Name (9)" are tried when a name is taken. */
const MAX_NAMES = 9;
/** After a power cut, others list the service for this long. The library's own figure is eight hours. */
const TTL_SECONDS = 120;

/** One service, announced on one network. Each has a responder of its own, since the library withdraws by type. */
export class Announcement {
  private readonly mdns;
  private probe: NodeJS.Timeout | undefined;

  constructor(
    private readonly service: Service,
    private readonly localAddress: string,
  ) {
    this.mdns = mdnsOn(localAddress);
    this.publish(1);
  }

  async withdraw(): Promise<void> {
    clearTimeout(this.probe);
    await new Promise((resolve) => this.mdns.unpublishAll(resolve));
    this.mdns.destroy();
  }

  private publish(attempt: number): void {
    const { name, port } = this.service;
    const { type, protocol } = SERVICE_TYPES[this.service.type];
    const published = this.mdns.publish({
      type,
      protocol,
      name: attempt === 1 ? name : `${name} (${attempt})`,
      port,
      // The machine's own name belongs to the system's responder, which would rename the machine on a clash.
      host: `rigwire-${this.localAddress.replaceAll('.', '-')}-${protocol}-${port}.local`,
    });
    this.correctRecords(published);
    if (attempt === MAX_NAMES) return;
    this.probe = setTimeout(() => published.activated || this.publish(attempt + 1), PROBE_MS);
  }

  private correctRecords(published: Published): void {
    const records = published.records.bind(published);
    published.records = () => {
      // On finding a name taken, the library would withdraw it, and so hide its true owner.
      if (!published.activated && !published.published) return [];
      return records()
        .filter(({ type, data }) => type !== 'AAAA' && (type !== 'A' || data === this.localAddress))
        .map((record) => ({ ...record, ttl: TTL_SECONDS }));
    };
  }
}
