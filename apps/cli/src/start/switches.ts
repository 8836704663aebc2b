import { UsageError } from '../terminal';

/** MT Pro's switches, and the options that they stand for. */
const SWITCHES = new Map([
  ['project', '--project'],
  ['addproject', '--add-project'],
  ['settings', '--settings'],
  ['debug', '--debug'],
  ['info', '--info'],
  ['error', '--error'],
  ['timedebug', '--time-debug'],
  ['silent', '--silent'],
  ['nodebug', '--no-debug'],
  ['nosilent', '--no-silent'],
]);

/**
 * Respells MT Pro's switches in a `start` command line. A word is left alone when it is an option's value, follows
 * `--`, or is a file that exists. `takesValue` says whether an option is followed by its value.
 */
export function respellSwitches(
  args: readonly string[],
  takesValue: (option: string) => boolean,
  isFile: (path: string) => boolean,
): string[] {
  let command: string | undefined;
  let isValue = false;
  let literal = false;
  return args.map((word) => {
    if (isValue || literal) {
      isValue = false;
      return word;
    }
    literal = word === '--';
    if (!word.startsWith('-')) command ??= word;
    const option =
      command === 'start' && /^[/-]/.test(word) ? SWITCHES.get(word.slice(1).toLowerCase()) : undefined;
    const respelled = option && !isFile(word) ? option : word;
    isValue = takesValue(respelled);
    return respelled;
  });
}

/**
 * MT Pro's `/triggerPerform "name,1,2"` performs in the program that is already running, so it stands for `send`.
 * It takes the place of the command, or follows `start`. Any other command line is returned as it is.
 */
export function respellTriggerPerform(
  args: readonly string[],
  takesValue: (option: string) => boolean,
): string[] {
  const isSwitch = (word = ''): boolean => /^(\/|--?)trigger-?perform$/i.test(word);
  let first = 0;
  while (args[first]?.startsWith('--') && !isSwitch(args[first]))
    first += takesValue(args[first] ?? '') ? 2 : 1;
  const at = args[first] === 'start' ? first + 1 : first;
  if (!isSwitch(args[at])) return [...args];
  const [name, ...values] = (args[at + 1] ?? '').split(',').map((part) => part.trim());
  if (!name) throw new UsageError('Give /triggerPerform a name, and any values after commas: "Flash,1,2".');
  const line = ['perform', JSON.stringify(name), ...values].join(' ');
  return [...args.slice(0, first), 'send', line, ...args.slice(at + 2)];
}
