// See main.ts.
import { addJoinCommand } from './commands/join';
import { addLaunchCommand } from './commands/launch';
import { addStartCommand } from './commands/start';
import { programWith, runProgram } from './program-runner';

await runProgram(programWith(addStartCommand, addJoinCommand, addLaunchCommand));
