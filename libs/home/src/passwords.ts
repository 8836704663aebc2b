import type { Alias, Settings } from '@rigwire/project';

/** The settings as a caller may see them. An alias that has a password says only that. */
export function withoutPasswords(settings: Settings): Settings {
  const aliases = settings.aliases.map(({ password, ...alias }): Alias =>
    password ? { ...alias, passwordLeftOut: true } : alias,
  );
  return { ...settings, aliases };
}

/** Callers never see a password, so an alias that gives none keeps its device's. An empty one removes it. */
export function withStoredPassword(given: Alias, stored: Settings): Alias {
  const { password, passwordLeftOut, ...alias } = given;
  const kept =
    password ?? stored.aliases.find((other) => other.device === alias.device && other.password)?.password;
  if (kept === undefined) return given;
  return kept ? { ...alias, password: kept } : alias;
}

/**
 * For the owner's own assignment of one port: its password also follows it to a new address of the same scheme.
 * An import must not use this, or a file could send a stored password to any host.
 */
export function withPortsPassword(given: Alias, stored: Settings): Alias {
  const alias = withStoredPassword(given, stored);
  if (given.password !== undefined || alias.password) return alias;
  const before = stored.aliases.find(({ name, device, password }) => {
    const scheme = device.slice(0, device.indexOf(':'));
    const sameScheme = [`${scheme}:`, `${scheme}s:`].some((start) => alias.device.startsWith(start));
    // A module is a program of its own, and is not given another's password.
    const sameModule = scheme !== 'companion' || device.split('?')[0] === alias.device.split('?')[0];
    return password && sameScheme && sameModule && name.toLowerCase() === alias.name.toLowerCase();
  });
  return before ? withStoredPassword({ ...alias, password: before.password }, stored) : alias;
}
