// See main.ts.
import { addVariableCommand } from './commands/variable';
import { programWith, runProgram } from './program-runner';

await runProgram(programWith(addVariableCommand));
