import {
  ACTION_KINDS,
  TRIGGER_KINDS,
  heldTrigger,
  limitsOf,
  type Action,
  type Condition,
  type PartKind,
  type Problem,
  type Trigger,
} from '@rigwire/kinds';
import { warning, type CheckedTranslator } from './facts';

/** A machine that would perform desktop actions. A host's entry in a rig's status fits. */
export interface CheckedHost {
  name: string;
  /** True for the machine that runs the engine. */
  local: boolean;
  /** A value of Node's `process.platform`. */
  platform: string;
  /** `unable` lists the abilities that a problem takes away, such as `keys-out` or `execute`. */
  gateways: readonly {
    problems: readonly {
      message: string;
      fix?: string | undefined;
      unable?: readonly string[] | undefined;
    }[];
  }[];
}

export interface HostOptions {
  /** With none, nothing is said about what a host can do. */
  hosts?: readonly CheckedHost[];
  /** The hosts are a whole running rig, so a name that is not among them is reported. */
  wholeRig?: boolean;
}

function lostAbility(host: CheckedHost, abilities: string[]): string | undefined {
  const problem = host.gateways
    .flatMap(({ problems }) => problems)
    .find(({ unable }) => unable?.some((ability) => abilities.includes(ability)));
  return problem && [problem.message, problem.fix].join(' ').trim();
}

/** Why none of the hosts that could play this part can, if that is so. */
function obstacle<Part extends Action | Trigger>(
  kind: Pick<PartKind<unknown, Part>, 'abilities' | 'limitOn'>,
  part: Part,
  side: 'in' | 'out',
  { hosts = [], wholeRig }: HostOptions,
): string | undefined {
  const abilities = kind.abilities?.(part) ?? [];
  if (abilities.length === 0) return undefined;
  const name = 'host' in part ? part.host : undefined;
  const candidates = hosts.filter((host) => (name ? host.name === name : side === 'in' || host.local));
  const [first] = candidates;
  if (!first) return name && wholeRig ? `No host called "${name}" has joined the rig.` : undefined;
  const reasons = candidates.map(
    (host) => kind.limitOn?.(part, limitsOf(host.platform)) ?? lostAbility(host, abilities),
  );
  if (!reasons.every(Boolean)) return undefined;
  const verb = side === 'in' ? 'cannot hear this trigger' : 'cannot perform this action';
  return `${first.local ? 'This machine' : `The host "${first.name}"`} ${verb}. ${reasons[0]}`;
}

/** A condition needs of a desktop what a trigger on its key or its program would. */
function triggersBehind(when: Condition | undefined): Trigger[] {
  if (!when) return [];
  const { program: application, host } = when;
  const focus: Trigger[] =
    application === undefined ? [] : [{ kind: 'focus', change: 'gained', application, host }];
  return [...focus, ...[heldTrigger(when) ?? []].flat()];
}

/** One warning for each cause, on the first translator that it affects: a missing display may affect thousands. */
export function hostLimits(translators: readonly CheckedTranslator[], options: HostOptions): Problem[] {
  if (!options.hosts?.length) return [];
  const affected = new Map<string, { first: CheckedTranslator; count: number }>();
  for (const placed of translators) {
    const { incoming, when } = placed.translator;
    const triggers = [incoming, ...[placed.preset.when, when].flatMap(triggersBehind)];
    for (const message of new Set([
      ...triggers.map((trigger) => obstacle(TRIGGER_KINDS[trigger.kind], trigger, 'in', options)),
      ...placed.actions.map((action) => obstacle(ACTION_KINDS[action.kind], action, 'out', options)),
    ])) {
      if (!message) continue;
      const { first = placed, count = 0 } = affected.get(message) ?? {};
      affected.set(message, { first, count: count + 1 });
    }
  }
  return Array.from(affected, ([message, { first, count }]) =>
    warning(first, count > 1 ? `${message} (${count} translators are affected.)` : message),
  );
}
