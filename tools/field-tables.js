// Prints the manual's tables of fields, as Markdown: `node tools/field-tables.js > docs/fields.md`.
import { runTypeScript } from './run-typescript.js';

await runTypeScript('tools/field-tables');
