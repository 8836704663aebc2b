import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import * as rxjs from './stand-ins/rxjs.js';

it('gives Nest exactly the parts of RxJS that it uses', () => {
  const used = ['common', 'core', 'microservices', 'platform-express'].flatMap((name) => {
    const folder = join(import.meta.dirname, '../node_modules/@nestjs', name);
    return readdirSync(folder, { recursive: true })
      .filter((file) => file.endsWith('.js'))
      .flatMap(
        (file) => readFileSync(join(folder, file), 'utf8').match(/(?<=\b(?:rxjs|operators)_1\.)\w+/g) ?? [],
      );
  });
  expect(new Set(Object.keys(rxjs))).toEqual(new Set(used));
});
