import { DMX_CHANNELS, HTTP_METHODS } from '@rigwire/venue';
import { z } from 'zod';
import {
  computedSchema,
  durationSchema,
  expressionSchema,
  nameSchema,
  tempoSchema,
  toggleSchema,
  variableSchema,
} from './common';
import { releaseField as release, sendAsField as sendAs } from './sorts';

export const MAX_OSC_ADDRESS_LENGTH = 1024;
export const MAX_OSC_ARGUMENTS_IN_PROJECT = 64;
export const MAX_HTTP_HEADERS = 32;
const MAX_TEXT_LENGTH = 2048;
const MAX_BODY_LENGTH = 32_768;

const address = z.string().max(MAX_OSC_ADDRESS_LENGTH);
const text = z.string().max(MAX_TEXT_LENGTH);
const store = variableSchema.optional();
/** Fires for a button's press, and not for the 0 of its release. A toggle and `with-key` imply it. */
const pressOnly = z.boolean().optional();
const scale = z.number().positive().optional();

/** Ints, floats and booleans all count as numbers. */
const argumentMatchSchema = z.strictObject({
  /** Receives the number times `scale`, rounded. A text variable receives a string, or a number as it is written. */
  store,
  scale,
  /** Compared before scaling. */
  equals: z.union([z.number(), z.boolean(), text]).optional(),
});
export type OscArgumentMatch = z.infer<typeof argumentMatchSchema>;

export const oscTriggerSchema = z.strictObject({
  kind: z.literal('osc'),
  port: nameSchema,
  /** With OSC's wildcards `*`, `?`, `[1-4]` and `{a,b}`. `%pp%` captures a number, and a text variable one part. */
  address,
  /** The message needs at least these, and may have more. */
  arguments: z.array(argumentMatchSchema).max(MAX_OSC_ARGUMENTS_IN_PROJECT).optional(),
  pressOnly,
  toggle: toggleSchema,
  tempo: tempoSchema,
});

export const dmxTriggerSchema = z.strictObject({
  kind: z.literal('dmx'),
  port: nameSchema,
  /** From 1. Any channel when absent. */
  channel: z.int32().min(1).max(DMX_CHANNELS).optional(),
  storeChannel: store,
  /** Receives the level. */
  store,
  pressOnly,
  /** Flips each time that the channel leaves 0. */
  toggle: toggleSchema,
});

/** The answer to a request. */
export const httpTriggerSchema = z.strictObject({
  kind: z.literal('http'),
  port: nameSchema,
  /** The request's path. Its query counts only if this has one. Any when absent. */
  path: text.optional(),
  /** 0 is no answer. Any when absent. */
  status: z.int32().min(0).max(999).optional(),
  /** Receives the status. */
  store,
  /** A text variable that receives the answer's body. */
  storeBody: store,
});

const oscValueSchema = z.strictObject({
  type: z.enum(['int', 'float', 'string', 'bool']),
  /** For a string, text with `%…%` formats. Otherwise a constant or an expression. */
  value: z.union([z.number(), z.boolean(), z.literal(''), expressionSchema]),
  /** Divides a number. */
  scale,
});
export type OscValue = z.infer<typeof oscValueSchema>;

export const oscActionSchema = z.strictObject({
  kind: z.literal('osc'),
  port: nameSchema,
  /** With `%…%` formats. */
  address,
  arguments: z.array(oscValueSchema).max(MAX_OSC_ARGUMENTS_IN_PROJECT).optional(),
  /** `with-key` sends it again with its last argument at 0. */
  release,
  sendAs,
  /** Sends on the OSC message that fired the trigger: as it came, or to `address` if that is not empty. */
  forward: z.boolean().optional(),
});

export const dmxActionSchema = z.strictObject({
  kind: z.literal('dmx'),
  port: nameSchema,
  /** From 1, in a variable too. */
  channel: computedSchema,
  /** Held to 0 to 255, or with 16 bits to 0 to 65535. */
  value: computedSchema,
  /** With 16, the next channel gets the low byte. 8 when absent. */
  bits: z.literal([8, 16]).optional(),
  fadeMs: durationSchema.optional(),
  /** `with-key` takes the channel to 0, with the same fade. */
  release,
});

/** `path`, the headers' values and `body` take `%…%` formats, whose values are escaped for their place. */
export const httpActionSchema = z.strictObject({
  kind: z.literal('http'),
  port: nameSchema,
  /** GET when absent. */
  method: z.enum(HTTP_METHODS).optional(),
  path: text,
  headers: z.record(z.string().max(MAX_TEXT_LENGTH), text).optional(),
  body: z.string().max(MAX_BODY_LENGTH).optional(),
  /** Sets the escaping, and Content-Type unless a header does. When absent: JSON for a body that starts with `{` or `[`, else text. */
  bodyFormat: z.enum(['json', 'form', 'text']).optional(),
  release,
  /** For `with-key`: the request that ends it. Each is the same as the first request's when absent. */
  releasePath: text.optional(),
  releaseBody: z.string().max(MAX_BODY_LENGTH).optional(),
  sendAs,
});
