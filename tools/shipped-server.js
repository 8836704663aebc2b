// `node tools/shipped-server.js FOLDER` puts the nats-server that comes with Rigwire in FOLDER, whatever is installed.
import { runTypeScript } from './run-typescript.js';

await runTypeScript('tools/shipped-server');
