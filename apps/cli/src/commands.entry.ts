// See main.ts.
import { createProgram } from './program';
import { runProgram } from './program-runner';

await runProgram(createProgram());
