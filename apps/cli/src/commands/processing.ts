import type { Command } from 'commander';
import { withRig } from '../client';
import { examples, invocationOf } from '../invocation';
import { print, printJson } from '../terminal';

export function addProcessingCommands(program: Command): void {
  program
    .command('stop')
    .summary('turn processing off; the rig keeps running')
    .description(
      "Turns processing off, as MT Pro's red button does, and releases what is held. Routes play on. " +
        'To end Rigwire itself, use "quit".',
    )
    .addHelpText('after', examples('stop'))
    .action(async (_options: unknown, command: Command) => {
      const invocation = invocationOf(command);
      await withRig(invocation, (rig) => rig.ask('stop', {}));
      if (invocation.json) printJson({ ok: true });
      else
        print(
          `Processing is off, and the rig is still running. Turn it on with: ${invocation.suggest('resume')}`,
        );
    });
  program
    .command('resume')
    .summary('turn processing on again, after stop or panic')
    .description(
      'Turns processing on, and runs the translators that wait for "processing enabled". Many projects start ' +
        'their timers that way, so use it after a panic too.',
    )
    .addHelpText('after', examples('resume'))
    .action(async (_options: unknown, command: Command) => {
      const invocation = invocationOf(command);
      await withRig(invocation, (rig) => rig.ask('resume', {}));
      if (invocation.json) printJson({ ok: true });
      else print('Processing is on.');
    });
}
