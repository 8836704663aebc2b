export { readBmtp, readProjectBytes, type ProjectFile } from './read-project';
export { readBmts, writeBmts } from './settings';
export { writeBmtp } from './write-project';
