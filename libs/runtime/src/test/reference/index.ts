export { randomProject } from '../../core/test/random-projects';
export { createReferenceInterpreter, type ReferenceInterpreter } from './interpreter';
