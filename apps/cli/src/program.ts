import { Command } from 'commander';
import manifest from '../../../package.json';
import { addAllowCommands } from './commands/allow';
import { addConvertCommands } from './commands/convert';
import { addDoctorCommand } from './commands/doctor';
import { addGatewaysCommand } from './commands/gateways';
import { addHandoverCommand } from './commands/handover';
import { addJoinCommand } from './commands/join';
import { addHostCommands } from './commands/hosts';
import { addLaunchCommand } from './commands/launch';
import { addMonitorCommand } from './commands/monitor';
import { addPanicCommand } from './commands/panic';
import { addPortsCommand } from './commands/ports';
import { addPrepareCommand } from './commands/prepare';
import { addProcessingCommands } from './commands/processing';
import { addQuitCommand } from './commands/quit';
import { addRecordCommand } from './commands/record';
import { addRehearsalCommands } from './commands/rehearse';
import { addSendCommand } from './commands/send';
import { addServiceCommand } from './commands/service';
import { addSettingsCommand } from './commands/settings';
import { addStartCommand } from './commands/start';
import { addStatusCommand } from './commands/status';
import { addVariableCommand } from './commands/variable';
import { examples } from './invocation';
import { printable, withoutPasswords } from './terminal';

export function createProgram(): Command {
  const program = new Command('rigwire')
    .description('Translates MIDI, serial data, keystrokes and timers. Opens MIDI Translator Pro projects.')
    .version(manifest.version, '-V, --version', 'print the version')
    .option('--home <dir>', 'the folder for settings, secrets and state; it also picks the rig to talk to')
    .option('--json', 'print JSON for programs to read')
    .helpOption('-h, --help', 'explain a command')
    .helpCommand(false)
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ outputError: (text, write) => write(printable(withoutPasswords(text))) })
    .showHelpAfterError('Add --help to see how it is used.')
    .addHelpText('after', examples('start show.bmtp', 'send --help'))
    .exitOverride();

  program.commandsGroup('Run:');
  addStartCommand(program);
  addLaunchCommand(program);
  addQuitCommand(program);
  program.commandsGroup('Inspect and drive a running rig:');
  addStatusCommand(program);
  addPortsCommand(program);
  addMonitorCommand(program);
  addSendCommand(program);
  addVariableCommand(program);
  addPanicCommand(program);
  addProcessingCommands(program);
  addRecordCommand(program);
  addHandoverCommand(program);
  program.commandsGroup('Use several machines:');
  addJoinCommand(program);
  addHostCommands(program);
  program.commandsGroup('Work on project files:');
  addRehearsalCommands(program);
  addConvertCommands(program);
  program.commandsGroup('Set up this machine:');
  addDoctorCommand(program);
  addSettingsCommand(program);
  addAllowCommands(program);
  addGatewaysCommand(program);
  addServiceCommand(program);
  addPrepareCommand(program);
  return program;
}

/** Whether an option of `start`, or a common one, is followed by its value. */
export function takesValue(program: Command, flag: string): boolean {
  const start = program.commands.find((command) => command.name() === 'start');
  return [...program.options, ...(start?.options ?? [])].some(
    ({ long, required }) => required && long === flag,
  );
}
