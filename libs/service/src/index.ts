export { FatalError, runService, type Service, type ServiceContext } from './run';
export { SharedNatsServer, type ControlOptions } from './control';
export { LogLimit } from './log-limit';
export { PreciseTimer } from './precise-timer';
