// Writes docs/fields.md, or another file, from the kinds: `node tools/field-tables.js [FILE]`.
import { runTypeScript } from './run-typescript.js';

await runTypeScript('tools/field-tables');
