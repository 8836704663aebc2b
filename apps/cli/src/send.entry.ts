// See main.ts.
import { addSendCommand } from './commands/send';
import { programWith, runProgram } from './program-runner';

await runProgram(programWith(addSendCommand));
