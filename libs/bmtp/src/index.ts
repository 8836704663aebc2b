export { readProjectBytes, type ProjectFile } from './project-bytes';
export { readBmtp } from './read-project';
export { readBmts, writeBmts } from './settings';
export { writeBmtp } from './write-project';
