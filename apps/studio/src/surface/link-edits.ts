// Edits of links, banks and profiles. Each names what it changes by id, and each list of edits is one step of Undo.
import { BANK_WAYS, type BankWay, type Edit } from '@rigwire/api';
import { resolveLinks, type Bank, type Link, type LinkTarget } from '@rigwire/kinds';
import { expandPath, type Profile } from '@rigwire/profiles';
import { same, type Project } from '@rigwire/project';

type ControlRef = Link['control'];

const pathsOf = ({ path }: ControlRef): string[] => expandPath(path) ?? [];

/** Whether a link or a trigger has this control, even if it is broken. */
export function covers(ref: { port: string; path: string }, port: string, path: string): boolean {
  return ref.port === port && expandPath(ref.path)?.includes(path) === true;
}

function singleTargets(target: LinkTarget): LinkTarget[] {
  const field = (['path', 'osc', 'variable', 'dmx', 'number', 'channel'] as const).find((name) =>
    /\d\.\.\d/.test(String(target[name])),
  );
  if (!field) return [target];
  const text = String(target[field]);
  const members =
    field === 'variable'
      ? expandPath(text.replace(/\[(.*)]$/, '/$1'))?.map((path) => path.replace(/\/(.*)/, '[$1]'))
      : expandPath(text)?.map((one) => (field === 'path' || field === 'osc' ? one : Number(one)));
  return (members ?? []).flatMap((member) => singleTargets({ ...target, [field]: member }));
}

/** A link for each control of a row. Undefined for a link whose controls share a bank or choose one value together. */
export function separated({ id: _, ...link }: Link): Link[] | undefined {
  const targets = singleTargets(link.target);
  const ranged = expandPath(link.light?.path ?? '')?.length !== 1;
  if (link.bank !== undefined || ranged || (link.mode === 'group' && targets.length === 1)) return undefined;
  return pathsOf(link.control).flatMap((path, at) => {
    const target = targets[targets.length === 1 ? 0 : at];
    return target ? [{ ...link, control: { ...link.control, path }, target }] : [];
  });
}

/** Frees controls in a preset. The rest of a row keeps its targets, where it can. */
function free(
  project: Project,
  preset: number,
  wanted: ControlRef[],
  stays: (link: Link) => boolean,
): Edit[] {
  const isWanted = (ref: ControlRef) =>
    wanted.some((one) => one.port === ref.port && pathsOf(one).some((path) => pathsOf(ref).includes(path)));
  const { id: parent, links = [] } = project.presets[preset] ?? {};
  return links.flatMap((link): Edit[] => {
    if (stays(link) || !isWanted(link.control)) return [];
    const items = separated(link)?.filter(({ control }) => !isWanted(control)) ?? [];
    const rest: Edit[] = items.length
      ? [{ op: 'insert', parent, list: 'links', before: link.id, items }]
      : [];
    return [...rest, { op: 'remove', id: link.id ?? '' }];
  });
}

/**
 * Puts links in a preset, in place of those that their controls had there under the same condition, apart from `keep`.
 * A project with no preset gets one.
 */
export function addLinks(
  project: Project,
  preset: number,
  links: Link[],
  { bank, keep = [] }: { bank?: Bank; keep?: Link[] } = {},
): Edit[] {
  const parent = project.presets[preset]?.id;
  const controls = links.map(({ control }) => control);
  return [
    ...(bank ? [{ op: 'insert', list: 'banks', items: [bank] } satisfies Edit] : []),
    ...free(project, preset, controls, (old) => keep.includes(old) || !same(old.when, links[0]?.when)),
    parent === undefined
      ? { op: 'insert', list: 'presets', items: [{ name: 'Main', alwaysActive: true, links }] }
      : { op: 'insert', parent, list: 'links', items: links },
  ];
}

export function setFields(id: string | undefined, changes: object): Edit[] {
  return Object.entries(changes).map(([field, value]: [string, unknown]) => ({
    op: 'set',
    id,
    field,
    value,
  }));
}

/** A bank goes with its last link, so that its buttons are free again. */
export function removeLinks(project: Project, gone: Link[]): Edit[] {
  const uses = (links: Link[], { name, id }: Bank) => links.some(({ bank }) => bank === name || bank === id);
  const left = project.presets.flatMap(({ links = [] }) => links).filter((link) => !gone.includes(link));
  const banks = project.banks?.filter((bank) => uses(gone, bank) && !uses(left, bank)) ?? [];
  return [...gone, ...banks].map(({ id = '' }) => ({ op: 'remove', id }));
}

/** The banks that a button moves. */
export function bankButtons({ banks = [] }: Project, ref: ControlRef): { bank: Bank; way: BankWay }[] {
  return banks.flatMap((bank) => BANK_WAYS.flatMap((way) => (same(bank[way], ref) ? [{ bank, way }] : [])));
}

export function setProfile(
  { profiles }: Project,
  port: string,
  profile: string | Profile | undefined,
): Edit[] {
  const { [port]: _, ...others } = profiles ?? {};
  const all = profile === undefined ? others : { ...profiles, [port]: profile };
  return setFields(undefined, { profiles: Object.keys(all).length ? all : undefined });
}

/** The links that name one of a port's controls. */
export function linksOf(project: Project, port: string) {
  return resolveLinks(project).filter(
    ({ link: { control, target } }) =>
      control.port === port || (target.port === port && target.path !== undefined),
  );
}

/** Takes a port's profile away, with the links and bank buttons that need it. */
export function removeEquipment(project: Project, port: string): Edit[] {
  const buttons = (project.banks ?? []).flatMap((bank) =>
    BANK_WAYS.flatMap((way) => (bank[way]?.port === port ? setFields(bank.id, { [way]: undefined }) : [])),
  );
  const links = linksOf(project, port).map(({ link }) => link);
  return [...buttons, ...removeLinks(project, links), ...setProfile(project, port, undefined)];
}
