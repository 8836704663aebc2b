export { recordFile, testGateway } from './gateway';
