import { createSettings } from '@rigwire/project';
import { expect, it } from 'vitest';
import { withPortsPassword } from './passwords';

it("keeps a port's password for new settings of its module, and from any other module", () => {
  const stored = createSettings({
    aliases: [{ name: 'OBS', device: 'companion:obs?host=a', password: 'sesame' }],
  });
  const passwordFor = (device) => withPortsPassword({ name: 'OBS', device }, stored).password;
  expect(['companion:obs?host=b', 'companion:other?host=a'].map(passwordFor)).toEqual(['sesame', undefined]);
});
