import { win32 } from 'node:path';
import { CommandError } from '../terminal';
import { xmlText, type Account, type Job, type ServiceDefinition, type SystemCall } from './definition';

/** As a program's start-up code splits its command line: backslashes are special only before a quote. */
const quoted = (text: string): string =>
  `"${text.replace(/(\\*)("|$)/g, (_, slashes: string, quote: string) => slashes + slashes + (quote && '\\"'))}"`;

/** A task at log-on and not a service, because a service has no desktop to press keys on. */
export function windowsService(job: Job, { name, env }: Account): ServiceDefinition {
  const line = job.args.map(quoted).join(' ');
  const variable = [job.program, line, job.folder]
    .map((text) => /%[^%]+%|\$\(Arg\d+\)/.exec(text)?.[0])
    .find(Boolean);
  if (variable)
    throw new CommandError(`Task Scheduler would take ${variable} for a variable. Use a name without it.`);
  const user = xmlText(env['USERDOMAIN'] ? `${env['USERDOMAIN']}\\${name}` : name);
  const path = win32.join(job.home, `${job.kind}.xml`);
  const end: SystemCall = { command: ['schtasks', '/End', '/TN', job.name], otherwise: '' };
  return {
    path,
    // The defaults would lower its priority, and stop it on battery or after three days. RestartOnFailure
    // covers only a program that could not be started, as from a drive that is not there yet.
    text: `<?xml version="1.0" encoding="UTF-16"?>
<Task version="1.2" xmlns="http://schemas.microsoft.com/windows/2004/02/mit/task">
  <Triggers><LogonTrigger><UserId>${user}</UserId></LogonTrigger></Triggers>
  <Principals>
    <Principal id="User"><UserId>${user}</UserId><LogonType>InteractiveToken</LogonType></Principal>
  </Principals>
  <Settings>
    <DisallowStartIfOnBatteries>false</DisallowStartIfOnBatteries>
    <StopIfGoingOnBatteries>false</StopIfGoingOnBatteries>
    <ExecutionTimeLimit>PT0S</ExecutionTimeLimit>
    <Priority>4</Priority>
    <RestartOnFailure><Interval>PT1M</Interval><Count>255</Count></RestartOnFailure>
  </Settings>
  <Actions Context="User">
    <Exec>
      <Command>${xmlText(quoted(job.program))}</Command>
      <Arguments>${xmlText(line)}</Arguments>
      <WorkingDirectory>${xmlText(job.folder)}</WorkingDirectory>
    </Exec>
  </Actions>
</Task>
`,
    encoding: 'utf16le',
    enable: [{ command: ['schtasks', '/Create', '/F', '/TN', job.name, '/XML', path] }],
    start: [{ command: ['schtasks', '/Run', '/TN', job.name] }],
    disable: [
      ...(job.kind === 'login' ? [] : [end]),
      { command: ['schtasks', '/Delete', '/F', '/TN', job.name] },
    ],
    starts: 'when you log in',
  };
}
