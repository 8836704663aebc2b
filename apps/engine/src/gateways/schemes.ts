import {
  GATEWAY_KINDS,
  defaultSchemes,
  schemeOf,
  type GatewayKind,
  type GatewayReport,
  type Scheme,
} from '@rigwire/bus/contract';

/** The gateway that hears and works a machine's keyboard, mouse and programs. It has no devices. */
export const DESKTOP_GATEWAY: GatewayKind = 'os';

/** What resolving a port needs to know of a gateway. */
export interface GatewayView {
  readonly host: string;
  readonly name: string;
  readonly present: boolean;
  readonly resting?: boolean;
  readonly schemes: readonly Scheme[];
  readonly report: GatewayReport;
}

/** The scheme of a device, if this gateway serves it. */
export function schemeIn({ schemes }: Pick<GatewayView, 'schemes'>, device: string): Scheme | undefined {
  const name = schemeOf(device);
  return schemes.find(({ scheme }) => scheme === name);
}

/** The built-in gateway that serves a device, which no other may do in its place. */
export function builtInGatewayFor(device: string): GatewayKind | undefined {
  return GATEWAY_KINDS.find((name) => schemeIn({ schemes: defaultSchemes(name) }, device));
}

/** The gateway on `host` that serves a device. Of two that declare its scheme, the first that is present does. */
export function gatewayFor<Gateway extends GatewayView>(
  gateways: readonly Gateway[],
  { host, device }: { host?: string | undefined; device?: string | undefined },
): Gateway | undefined {
  if (device === undefined) return undefined;
  const builtIn = builtInGatewayFor(device);
  const serving = gateways.filter(
    (gateway) =>
      gateway.host === host && (builtIn ?? gateway.name) === gateway.name && schemeIn(gateway, device),
  );
  return serving.find(({ present }) => present) ?? serving[0];
}

/** The built-in schemes, then those of every gateway. A scheme may come more than once. */
export function knownSchemes(gateways: readonly GatewayView[]): Scheme[] {
  return [...GATEWAY_KINDS.flatMap(defaultSchemes), ...gateways.flatMap(({ schemes }) => schemes)];
}

/** A device's scheme as its own gateway declares it, or while that is unknown, as any other does. */
export function schemeFor(
  gateways: readonly GatewayView[],
  place: { host: string; device: string },
): Scheme | undefined {
  const own = gatewayFor(gateways, place);
  return schemeIn(own ?? { schemes: knownSchemes(gateways) }, place.device);
}
