import { directionSchema, nameSchema } from '@rigwire/kinds';
import { z } from 'zod';

export const SETTINGS_VERSION = 1;
export const MAX_VIRTUAL_PORTS = 9;

export const lineSettingsSchema = z.strictObject({
  baudRate: z.int32().positive().default(115_200),
  dataBits: z.literal([5, 6, 7, 8]).default(8),
  parity: z.enum(['none', 'even', 'odd', 'mark', 'space']).default('none'),
  stopBits: z.literal([1, 1.5, 2]).default(1),
  /** The level of the RTS pin while the port is open. High when absent. */
  rts: z.boolean().optional(),
});
export type LineSettings = z.infer<typeof lineSettingsSchema>;

/** `scheme:address`. The scheme picks the gateway: `midi`, `virtual`, `serial`, `serial-midi`, or one that another declares. */
export const deviceSchema = nameSchema.regex(
  /^[a-z][a-z0-9+.-]{0,31}:.+$/,
  'must be scheme:address, such as midi:Keys or tcp:HOST:PORT',
);

const aliasFields = z.strictObject({
  name: nameSchema.min(1),
  device: deviceSchema,
  /** The machine that runs the engine when absent. */
  host: nameSchema.optional(),
  /** Both when absent. One name may have an input on one device and an output on another. */
  direction: directionSchema.optional(),
  /** Overrides the project's line settings for a serial device. */
  line: lineSettingsSchema.optional(),
  /** For a device that asks for one. */
  password: z.string().max(4096).optional(),
  /** The device has a password that this copy of the settings lacks, as an export does. */
  passwordLeftOut: z.literal(true).optional(),
  /** A pause after each SysEx message sent, for instruments that lose data at full speed. */
  sysexPauseMs: z.int().min(0).max(10_000).optional(),
});
export type Alias = z.infer<typeof aliasFields>;

/** Their addresses are names and paths that the system chose, which may hold any character. */
const SYSTEM_DEVICE = /^(midi|virtual|serial|serial-midi):/;
/** Their `NAME@HOST` has no meaning but a password. Other schemes need the colon of `USER:PASSWORD@HOST`. */
const LONE_PASSWORD_DEVICE = /^(https?|wss?|pjlink):/;
/** The scheme, the login and the rest. After `USER:`, anything but a port number is a password, `/` and `?` included. */
const LOGIN = /^([^:]+:(?:(?:https?:|wss?:)?\/\/)?)([^/?:[]*:(?!\d*[/?]|\/\/).*|[^/?]*)@(.+)$/s;
const PASSWORD_OPTION = /([?&])password=([^&]*)&?/i;

/** A `%` that begins no escape was typed as itself. */
function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Takes the password out of an address such as `http://admin:secret@camera` or `pjlink:beamer?password=secret`. */
function splitPassword(device: string): { device: string; password?: string } {
  if (SYSTEM_DEVICE.test(device)) return { device };
  const option = PASSWORD_OPTION.exec(device)?.[2];
  const bare = option === undefined ? device : device.replace(PASSWORD_OPTION, '$1').replace(/[?&]$/, '');
  const [, scheme = '', login, rest = ''] = LOGIN.exec(bare) ?? [];
  if (login === undefined || !(login.includes(':') || LONE_PASSWORD_DEVICE.test(device)))
    return { device: bare, ...(option && { password: percentDecoded(option) }) };
  // PJLink has no user names.
  const password = percentDecoded(device.startsWith('pjlink:') ? login.slice(login.indexOf(':') + 1) : login);
  return { device: scheme + rest, ...(password && { password }) };
}

/**
 * Points a project's port name at a device. Parsing moves a password from the address to `password`, so no alias
 * that came from a file, a command or another machine shows one where addresses are shown.
 */
export const aliasSchema = aliasFields.overwrite((alias) => ({
  ...alias,
  ...splitPassword(alias.device),
  ...(alias.password && { password: alias.password }),
}));

/** A rig's settings. They stay with the machine and are not part of any project. */
export const settingsSchema = z.strictObject({
  format: z.literal('rigwire-settings'),
  version: z.literal(SETTINGS_VERSION),
  aliases: z.array(aliasSchema).default([]),
  /** Pairs that exist even when the project uses none of them. */
  virtualPorts: z.int().min(0).max(MAX_VIRTUAL_PORTS).default(0),
  suppressKeysInStudio: z.boolean().default(true),
  reopenLastProject: z.boolean().default(true),
  /** A network cut shorter than this loses nothing. */
  cutWindowMs: z.int().min(50).max(60_000).default(250),
});
export type Settings = z.infer<typeof settingsSchema>;

export function createSettings(parts: Partial<z.input<typeof settingsSchema>> = {}): Settings {
  return settingsSchema.parse({ format: 'rigwire-settings', version: SETTINGS_VERSION, ...parts });
}

/** The device behind virtual pair `number`, counted from 1. Other programs see it as "Rigwire N". */
export function virtualDevice(number: number): string {
  return `virtual:Rigwire ${number}`;
}

/** The virtual device that one of MT Pro's names for its virtual ports, or Rigwire's own, stands for. */
export function virtualDeviceFor(portName: string): string | undefined {
  const match =
    /^(?:Bome Virtual Port|Bome MIDI Translator|BMT|Rigwire) ([1-9])(?: Virtual (?:In|Out))?$/i.exec(
      portName,
    );
  return match ? virtualDevice(Number(match[1])) : undefined;
}
