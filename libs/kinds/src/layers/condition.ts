import { noteName } from '@rigwire/midi';
import { callsOf, isLocal, parseValue, readsOf } from '@rigwire/rules';
import { z } from 'zod';
import { hostPhrase, joinWords, portsPhrase } from '../common/phrases';
import { expressionSchema, hostSchema, nameSchema, readSchema } from '../common/schema';
import { visitFields, withRole, type Field, type FieldVisitor } from '../fields';
import { keyNamed } from '../keys/names';
import type { Trigger } from '../table';

const dataByte = z.int().min(0).max(127).optional();

/** One of `note`, `controller`, `key`, `address` and `control`. An absent port or channel is any. */
const heldSchema = z.strictObject({
  port: withRole(nameSchema, 'any-port').optional(),
  channel: z.int().min(1).max(16).optional(),
  note: dataByte,
  controller: dataByte,
  /** A computer key, such as `Shift` or `F13`. */
  key: nameSchema.optional(),
  /** An OSC address, which is held while its value is not 0. */
  address: nameSchema.optional(),
  /** A button of the port's profile. */
  control: nameSchema.optional(),
});
export type Held = z.infer<typeof heldSchema>;

/** A state in which a preset, a translator or a link is active. Every part that is given must hold. */
export const conditionSchema = z.strictObject({
  held: heldSchema.optional(),
  /** A global that is not 0. */
  toggle: readSchema.optional(),
  /** The program in front. */
  program: nameSchema.optional(),
  /** The machine of `program` and of a held `key`. */
  host: hostSchema,
  expression: expressionSchema.optional(),
});
export type Condition = z.infer<typeof conditionSchema>;

const HELD_KINDS = ['note', 'controller', 'key', 'address', 'control'] as const;
/** One more part outranks any weights. Among as many parts, the more fleeting state wins. */
const PART_RANK = 64;
const WEIGHTS = { held: 8, toggle: 4, expression: 2, program: 1 } as const;

/** Of the layers that are on and use one control, those of the highest rank get it. Ranks of a preset and its translator add up. */
export function rankOf(when: Condition | undefined): number {
  let rank = 0;
  for (const [part, weight] of Object.entries(WEIGHTS))
    if (when?.[part as keyof typeof WEIGHTS] !== undefined) rank += PART_RANK + weight;
  return rank;
}

function heldError(held: Held): string | undefined {
  if (HELD_KINDS.filter((kind) => held[kind] !== undefined).length !== 1)
    return 'Give one note, controller, key, OSC address or named control to hold.';
  if (held.key !== undefined && !keyNamed(held.key)) return `There is no key called "${held.key}".`;
  const needsPort = held.address ?? held.control;
  return needsPort !== undefined && !held.port ? `Give the port of "${needsPort}".` : undefined;
}

function expressionError(text: string): string | undefined {
  const parsed = parseValue(text);
  if ('error' in parsed) return `"${text}" cannot be read. ${parsed.error}`;
  const local = readsOf(parsed.expression).find(({ name }) => isLocal(name));
  if (local) return `${local.name} is a local, which lasts for one event. Use a global.`;
  const call = callsOf(parsed.expression).find((name) => /^(random|now|rest)/.test(name));
  return call && `${call}() changes with no event, so a condition cannot use it.`;
}

/** Why a condition can never hold. */
export function conditionError(when: Condition | undefined): string | undefined {
  if (!when) return undefined;
  if (rankOf(when) === 0) return 'Give a control to hold, a toggle, a program or an expression.';
  if (when.program?.trim() === '') return 'Give the name of the program.';
  return (
    (when.held && heldError(when.held)) ??
    [when.toggle, when.expression].map((text) => text && expressionError(text)).find(Boolean)
  );
}

export function heldWords({ port, channel, note, controller, key, address, control }: Held): string {
  return joinWords(
    note !== undefined && `note ${noteName(note)} (${note})`,
    controller !== undefined && `CC ${controller}`,
    key !== undefined && `the ${key} key`,
    address ?? control,
    channel !== undefined && `on channel ${channel}`,
    portsPhrase('from', port ? [port] : undefined),
  );
}

/** "while Photoshop is in front and CC 64 is held" */
export function conditionWords({ held, toggle, program, host, expression }: Condition): string {
  const parts = [
    program !== undefined && joinWords(program || 'a program', 'is in front', hostPhrase(host)),
    held && `${heldWords(held) || 'a control'} is held`,
    toggle && `${toggle} is on`,
    expression,
  ];
  return `while ${parts.filter(Boolean).join(' and ') || '(not set)'}`;
}

/** A trigger that hears the presses of a held control. Undefined for a named control, which its profile hears. */
export function heldTrigger({ held, host }: Condition): Trigger | undefined {
  const { port, channel, note, controller, key, address } = held ?? {};
  const ports = port ? [port] : undefined;
  if (note !== undefined) return { kind: 'midi', type: 'note-on', channel, note, ports };
  if (controller !== undefined) return { kind: 'midi', type: 'cc', channel, controller, ports };
  if (key !== undefined) return { kind: 'keys', mode: 'down', keys: key, host };
  return address !== undefined && port ? { kind: 'osc', port, address } : undefined;
}

export const mapCondition = (when: Condition, visit: FieldVisitor) =>
  visitFields(conditionSchema, when, visit);

export function conditionFieldsOf(when: Condition | undefined): Field[] {
  const fields: Field[] = [];
  if (when) mapCondition(when, (field) => (fields.push(field), field.value));
  return fields;
}
