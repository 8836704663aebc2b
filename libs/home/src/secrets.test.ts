import { join } from 'node:path';
import { expect, it } from 'vitest';
import { readConnection } from './home-folder';

it('opens the connection that version 1 stored', async () => {
  const connection = await readConnection(join(import.meta.dirname, 'fixtures/connection-v1'));
  expect(connection).toEqual({
    version: 1,
    servers: ['127.0.0.1:4848'],
    rig: 'default',
    host: 'foh',
    user: 'foh',
    pass: 'example',
  });
});
