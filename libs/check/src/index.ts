export { automaticActions, type AutomaticAction } from './automatic-actions';
export { checkHosts, checkProject, type CheckOptions } from './check';
export { groupProblems, placeName, type ProblemGroup, type ProblemPlace } from './group-problems';
export { whereUsed, type Usage, type Use } from './where-used';
