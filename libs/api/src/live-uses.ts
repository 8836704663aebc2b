// What each control of a drawing does in the project.
import { endWords, hearsControl, resolveLinks, targetIndex, type ResolvedLink } from '@rigwire/kinds';
import { expandPath, type Role } from '@rigwire/profiles';
import { describeTranslator, type Project } from '@rigwire/project';

/** What the project has a control do. */
export interface Use {
  /** In full, such as "Channel 3 mute on Desk". */
  words: string;
  /** To print on it in place of its caption. */
  tag?: string;
  broken?: boolean;
}

export const BANK_WAYS = ['previous', 'next'] as const;
export type BankWay = (typeof BANK_WAYS)[number];
export const BANK_WORDS = { previous: 'Previous bank', next: 'Next bank' };

/** A surface's second row of text shows the level. */
export const targetRole = (role: Role): Role => (role === 'readout' ? 'level' : role);

/** The translators that hear a port's controls by name. */
export function listenersOf({ presets }: Project, port: string) {
  return presets.flatMap(({ translators }, preset) =>
    translators.flatMap((translator, index) => {
      const { incoming, name } = translator;
      if (!hearsControl(incoming) || incoming.port !== port) return [];
      const title = name || describeTranslator(translator);
      return [{ preset, where: `${preset}.${index}`, trigger: incoming, title, name }];
    }),
  );
}

function jobOf(resolved: ResolvedLink, index: number, offset: number): Use | undefined {
  if (resolved.problem) return { words: 'a broken link', broken: true };
  const target = resolved.targets[targetIndex(resolved, index, offset)];
  const own = resolved.controls[index]?.control;
  if (!target || !own) return undefined;
  const { label, role } = target.control;
  // On a channel strip, the buttons' own captions say it all, and the fader names the channel.
  const onStrip = own.role && targetRole(own.role) === role;
  const short = onStrip
    ? label.replace(/ \D+$/, '').replace('Channel', 'Ch')
    : label.replace(/, channel \d+$/, '');
  return { words: endWords(target), tag: onStrip && own.sort !== 'fader' ? undefined : short };
}

/** Where a port's links stand now. */
interface Standing {
  /** By name: how many targets each bank has moved by. */
  banks: Record<string, number>;
  /** By path: the id of the link that has the control. */
  controls: Record<string, { link?: string | undefined }>;
}

/** By path. `presets` are those to show, and the last of them wins, unless a link's condition has taken the control. */
export function usesOf(
  project: Project,
  port: string,
  presets: readonly number[],
  { banks, controls }: Standing,
) {
  const taken = new Set<string>();
  const uses = new Map<string, Use>();
  for (const bank of project.banks ?? [])
    for (const way of BANK_WAYS)
      if (bank[way]?.port === port) uses.set(bank[way].path, { words: BANK_WORDS[way] });
  const listeners = listenersOf(project, port);
  for (const preset of presets) {
    for (const { trigger, title, name } of listeners.filter((one) => one.preset === preset))
      for (const path of expandPath(trigger.path) ?? [])
        uses.set(path, { words: title, tag: name || undefined });
    for (const resolved of resolveLinks(project)) {
      const { id, control, active, when } = resolved.link;
      if (resolved.preset !== preset || control.port !== port || active === false) continue;
      expandPath(control.path)?.forEach((path, index) => {
        const use = jobOf(resolved, index, banks[resolved.bank?.name ?? ''] ?? 0);
        const takes = when !== undefined && controls[path]?.link === id;
        if (use && !taken.has(path) && (takes || !when || !uses.has(path))) uses.set(path, use);
        if (takes) taken.add(path);
      });
    }
  }
  return uses;
}
