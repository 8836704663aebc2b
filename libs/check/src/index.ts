export { automaticActions } from './automatic-actions';
export { checkHosts, checkProject, type CheckOptions } from './check';
export { groupProblems, placeName, type ProblemGroup } from './group-problems';
export { whereUsed } from './where-used';
