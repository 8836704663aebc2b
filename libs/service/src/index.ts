export { FatalError, runService, type ServiceContext } from './run';
export { SharedNatsServer } from './control';
export { LogLimit } from './log-limit';
export { PreciseTimer } from './precise-timer';
