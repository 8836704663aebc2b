export { automaticActions } from './automatic-actions';
export { checkHosts, checkProject } from './check';
export type { HostOptions } from './check-hosts';
export { groupProblems, placeName, type ProblemGroup } from './group-problems';
export { whereUsed } from './where-used';
