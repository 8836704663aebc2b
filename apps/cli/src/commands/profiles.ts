import { readTextFile } from '@rigwire/home';
import {
  ProfileError,
  SHIPPED_PROFILES,
  compileProfile,
  findProfile,
  importProfile,
  type Control,
  type Profile,
} from '@rigwire/profiles';
import type { Command } from 'commander';
import { CommandError, UsageError, oneLine, print, printJson, table, tell } from '../terminal';
import { examples, invocationOf } from '../invocation';

function list(_options: unknown, command: Command): void {
  const rows = SHIPPED_PROFILES.map(({ id, name, protocol }) => ({ id, name, protocol }));
  if (invocationOf(command).json) printJson(rows);
  else print(table(rows.map(({ id, name, protocol }) => [id, protocol.toUpperCase(), name])));
}

function controlRow({
  range,
  sort,
  type,
  min,
  max,
  encoding,
  readable,
  writable,
  options = [],
}: Control): string[] {
  const value = { number: `${min} to ${max}`, switch: '0 or 1', text: 'text', colour: 'a colour', none: '' }[
    type
  ];
  const ways = [readable && 'trigger', writable && 'action'].filter(Boolean).join(', ');
  return [range, sort, encoding ? 'steps' : value, ways, options.map(({ id }) => `option ${id}`).join(', ')];
}

function show(id: string, _options: unknown, command: Command): void {
  const profile = findProfile(id);
  if (!profile) throw new UsageError(`There is no profile ${id}. "rigwire profiles" lists them.`);
  if (invocationOf(command).json) return printJson(profile);
  const ranges = compileProfile(profile).controls.filter((control) => control.row[0] === control);
  print([profile.name, profile.help, table(ranges.map(controlRow), '  ')].filter(Boolean).join('\n'));
}

async function importFile(file: string): Promise<void> {
  const text = await readTextFile(file);
  let profile: Profile;
  try {
    profile = importProfile(text);
  } catch (error) {
    throw error instanceof ProfileError ? new CommandError(oneLine(`${file}: ${error.message}`)) : error;
  }
  printJson(profile);
  if (profile.help) tell(oneLine(profile.help));
}

export function addProfilesCommand(program: Command): void {
  const profiles = program
    .command('profiles')
    .description('list the controllers, mixers and programs whose controls have names')
    .addHelpText(
      'after',
      examples('profiles', 'profiles show behringer-x32', 'profiles import synth.midnam > synth.json'),
    )
    .action(list);
  profiles
    .command('show')
    .description("list a profile's controls")
    .argument('<ID>', 'such as mackie-control')
    .addHelpText('after', examples('profiles show behringer-x32'))
    .action(show);
  profiles
    .command('import')
    .description('check a profile, or convert a QLC+ input profile or a MIDNAM file, and print it as JSON')
    .argument('<FILE>', 'a .json, .qxi or .midnam file')
    .addHelpText('after', examples('profiles import synth.midnam > synth.json'))
    .action(importFile);
}
