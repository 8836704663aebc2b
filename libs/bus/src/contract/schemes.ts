import { z } from 'zod';

export const MAX_SCHEMES_PER_GATEWAY = 32;
const MAX_ADDRESS_FIELDS = 16;

/** What a device can carry. Each kind travels as bytes, and has triggers and actions of its own. */
export type PortKind = 'midi' | 'serial' | 'osc' | 'dmx' | 'http' | 'control';
export const PORT_KINDS = [
  'midi',
  'serial',
  'osc',
  'dmx',
  'http',
  'control',
] as const satisfies readonly PortKind[];

/** One input of the form in which the studio asks for a device's address. */
export interface AddressField {
  name: string;
  label: string;
  /** Text when absent. */
  type?: 'text' | 'number' | undefined;
  /** Written as `?name=value`. The other fields come first, in order, joined by colons. */
  query?: boolean | undefined;
  optional?: boolean | undefined;
  /** A device whose address has this field has its input opened even when the project names no port for it. */
  alwaysOpen?: boolean | undefined;
  /** The only values that it takes. */
  choices?: string[] | undefined;
  example?: string | undefined;
  help?: string | undefined;
}

/** A family of devices that a gateway serves: those whose id is `scheme:address`. */
export interface Scheme {
  scheme: string;
  /** A `PortKind`, such as `midi` for whole messages or `serial` for a stream of bytes. Only such a port can use it. */
  carries: string;
  /** For people, such as "Network MIDI". */
  label?: string | undefined;
  /** The parts of an address. With none, users choose among the devices that the gateway reports. */
  fields?: AddressField[] | undefined;
  /** A device may need a password, which is kept beside its address and never in it. */
  password?: boolean | undefined;
  /** Both sides of a device are opened when either is wanted. */
  duplex?: boolean | undefined;
  /** A port with no alias takes the device of its own name, and MIDI inputs are heard when none has been chosen. */
  autoConnect?: boolean | undefined;
  /** For `serial`: each event is one whole message, such as a packet, and not a stretch of a stream. */
  messages?: boolean | undefined;
  /** Its devices take a serial line's settings. */
  line?: boolean | undefined;
  /** Addresses are the system's MIDI port names, so case and the numbers that change on a replug are ignored. */
  systemPorts?: boolean | undefined;
  /** Another scheme of this gateway, which reaches the same devices by the same addresses. */
  listedAs?: string | undefined;
}

const schemeNameSchema = z
  .string()
  .regex(/^[a-z][a-z0-9+.-]{0,31}$/, 'must be up to 32 small letters, digits or hyphens, such as rtp-midi');

const label = z.string().max(128);
const flag = z.boolean().optional();

const addressFieldSchema = z.object({
  name: z.string().regex(/^[A-Za-z][A-Za-z0-9_-]{0,31}$/),
  label,
  type: z.enum(['text', 'number']).optional(),
  query: flag,
  optional: flag,
  alwaysOpen: flag,
  choices: z.array(label).max(64).optional(),
  example: label.optional(),
  help: z.string().max(1024).optional(),
});

export const schemeSchema = z.object({
  scheme: schemeNameSchema,
  carries: z.string().min(1).max(32),
  label: label.optional(),
  fields: z.array(addressFieldSchema).max(MAX_ADDRESS_FIELDS).optional(),
  password: flag,
  duplex: flag,
  autoConnect: flag,
  messages: flag,
  line: flag,
  systemPorts: flag,
  listedAs: schemeNameSchema.optional(),
}) satisfies z.ZodType<Scheme>;

const BUILT_IN_SCHEMES = new Map<string, Scheme[]>([
  [
    'midi',
    [
      { scheme: 'midi', carries: 'midi', label: 'MIDI device', autoConnect: true, systemPorts: true },
      { scheme: 'virtual', carries: 'midi', label: 'Virtual MIDI port', duplex: true, systemPorts: true },
    ],
  ],
  [
    'serial',
    [
      {
        scheme: 'serial',
        carries: 'serial',
        label: 'Serial port',
        autoConnect: true,
        duplex: true,
        line: true,
      },
      {
        scheme: 'serial-midi',
        carries: 'midi',
        label: 'MIDI on a serial port',
        line: true,
        listedAs: 'serial',
      },
    ],
  ],
]);

/** What the built-in gateway of this name serves. */
export function defaultSchemes(gateway: string): Scheme[] {
  return BUILT_IN_SCHEMES.get(gateway) ?? [];
}

/** `tcp` of `tcp:projector:4352`. Empty when the id has no colon. */
export function schemeOf(device: string): string {
  return device.slice(0, Math.max(0, device.indexOf(':')));
}

/** `projector:4352` of `tcp:projector:4352`. */
export function addressOf(device: string): string {
  return device.slice(device.indexOf(':') + 1);
}

/** The device id for the values of a scheme's fields, by field name. Blank ones are left out. */
export function deviceFromFields({ scheme, fields = [] }: Scheme, values: Record<string, string>): string {
  const filled = fields.flatMap((field) => {
    const value = values[field.name]?.trim();
    return value ? { ...field, value } : [];
  });
  const path = filled.filter(({ query }) => !query).map(({ value }) => value);
  const query = filled
    .filter(({ query }) => query)
    .map(({ name, value }) => `${name}=${value.replace(/[%&=#+\s]/g, encodeURIComponent)}`);
  return `${scheme}:${path.join(':')}${query.length > 0 ? `?${query.join('&')}` : ''}`;
}

/** The reverse of `deviceFromFields`. Spare colons stay in the first field, as those of an IPv6 address must. */
export function fieldsOfDevice({ fields = [] }: Scheme, device: string): Record<string, string> {
  const address = addressOf(device);
  const mark = fields.some(({ query }) => query) ? address.indexOf('?') : -1;
  const parts = (mark < 0 ? address : address.slice(0, mark)).split(':');
  const query = new URLSearchParams(mark < 0 ? '' : address.slice(mark));
  const spare = Math.max(0, parts.length - fields.filter((field) => !field.query).length);
  const path = [parts.slice(0, spare + 1).join(':'), ...parts.slice(spare + 1)];
  return Object.fromEntries(
    fields.map((field) => [field.name, (field.query ? query.get(field.name) : path.shift()) ?? '']),
  );
}

/** Which of a machine's on-demand gateways the engine needs now. */
export const demandSchema = z.object({
  /** The schemes of the devices that are wanted on that machine. */
  schemes: z.array(schemeNameSchema),
  /** Someone is choosing a device in the studio, so every gateway should run. */
  all: z.boolean(),
});
export type Demand = z.infer<typeof demandSchema>;
