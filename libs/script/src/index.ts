export { describeEvent, describeOutput } from './describe';
export { outputFields } from './outputs';
export { Recorder } from './recorder';
export { parseScript, shownTime, type Script } from './script';
export { simulate, type SimulationEntry } from './simulate';
export { testScript, type TestFailure } from './test-script';
