import { writeFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import { fieldTables } from './tables';

const PAGE = 'docs/fields.md';

const options = { ...(await resolveConfig(PAGE)), filepath: PAGE };
writeFileSync(process.argv[2] ?? PAGE, await format(fieldTables(), options));
