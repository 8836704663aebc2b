import { fieldTables } from './tables';

process.stdout.write(fieldTables());
