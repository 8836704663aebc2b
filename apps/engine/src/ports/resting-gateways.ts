import { GATEWAY_KINDS, type GatewayKind } from '@rigwire/bus/contract';
import { actionsOf, type Project } from '@rigwire/project';
import type { ServiceContext } from '@rigwire/service';
import { builtInGatewayFor, type GatewayRegistry } from '../gateways';
import type { ConfigInput } from './gateway-config';

/** Long enough that a reloaded tab, or a run of commands, does not stop and start a gateway. */
export const REST_AFTER_MS = 30_000;
/** A woken gateway that has not joined by then counts as lost. */
const WAKE_LIMIT_MS = 15_000;

/** Such a project may hear of any device, or assign one. */
function followsDevices({ presets }: Project): boolean {
  return presets.some(({ translators }) =>
    translators.some((each) => [each.incoming, ...actionsOf(each)].some(({ kind }) => kind === 'port')),
  );
}

function isUsed(name: GatewayKind, { needs, ports, settings, studio }: ConfigInput): boolean {
  if (studio.open) return true;
  if (name === 'os')
    return needs.desktop || needs.keys.length + needs.focus.length > 0 || Boolean(studio.locked);
  if (name === 'midi' && needs.inputs.length + needs.outputs.length + settings.virtualPorts > 0) return true;
  // A port with no device takes one of its own name, if that is plugged in.
  return ports.some(({ kind, device }) => (device === undefined ? kind : builtInGatewayFor(device)) === name);
}

/**
 * Has the supervisor stop the built-in gateways that nothing uses, and start them again when something does. They all
 * start with the rig, so that the first project finds its devices. In a rig of several machines none rests, since
 * they are how a machine is known to be there.
 */
export class RestingGateways {
  private readonly unusedSince = new Map<GatewayKind, number>();
  /** The process that was stopped, and when it was asked back. */
  private readonly stopped = new Map<GatewayKind, { epoch: string; wokenAt?: number }>();
  private followed: { project: Project; followsDevices: boolean } | undefined;
  private told: string | undefined;
  private timer: NodeJS.Timeout | undefined;

  /** `refresh` leads to another `follow`. */
  constructor(
    private readonly context: ServiceContext,
    private readonly gateways: GatewayRegistry,
    private readonly refresh: () => void,
  ) {}

  /** Whether a gateway has been asked back, and has yet to join. */
  get waking(): boolean {
    return [...this.stopped.values()].some(({ wokenAt }) => wokenAt !== undefined);
  }

  /** Counts as a use of every gateway, from the next `follow`. */
  wake(): void {
    this.unusedSince.clear();
  }

  follow(input: ConfigInput): void {
    if (!this.context.launch.supervised) return;
    const now = performance.now();
    const due = Math.min(...GATEWAY_KINDS.map((name) => this.followOne(name, input, now)));
    clearTimeout(this.timer);
    if (due < Infinity) this.timer = setTimeout(this.refresh, due - now + 1).unref();
    const names = [...this.stopped].flatMap(([name, { wokenAt }]) => (wokenAt === undefined ? name : []));
    if (names.join() !== this.told) this.context.tellSupervisor({ type: 'rest', gateways: names });
    this.told = names.join();
  }

  /** Gives the time at which to look again. */
  private followOne(name: GatewayKind, input: ConfigInput, now: number): number {
    const gateway = this.gateways.find(input.engineHost, name);
    if (!gateway) return Infinity;
    if (!this.mayRest(name, input)) this.unusedSince.delete(name);
    else if (!this.unusedSince.has(name)) this.unusedSince.set(name, now);
    const restsAt = (this.unusedSince.get(name) ?? Infinity) + REST_AFTER_MS;
    const stopped = this.stopped.get(name);
    let due = restsAt > now ? restsAt : Infinity;
    if (!stopped) {
      if (restsAt <= now && gateway.present) this.stopped.set(name, { epoch: gateway.hello.epoch });
    } else if (restsAt > now) {
      const givesUpAt = (stopped.wokenAt ??= now) + WAKE_LIMIT_MS;
      const isBack = gateway.present && gateway.hello.epoch !== stopped.epoch;
      if (isBack || givesUpAt <= now) this.stopped.delete(name);
      else due = givesUpAt;
    }
    gateway.resting = this.stopped.has(name);
    return due;
  }

  private mayRest(name: GatewayKind, input: ConfigInput): boolean {
    const all = this.gateways.all();
    if (isUsed(name, input) || this.gateways.standby || all.some(({ host }) => host !== input.engineHost))
      return false;
    // The demand for further gateways reaches the supervisor through one that runs.
    if (name === 'midi' && !all.some((other) => other.onDemand && other.present && other.demanded))
      return false;
    const { project } = input;
    if (this.followed?.project !== project)
      this.followed = { project, followsDevices: followsDevices(project) };
    return !this.followed.followsDevices;
  }
}
