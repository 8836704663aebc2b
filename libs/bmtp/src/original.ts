import { hashOf, translatorSchema, upgradeTranslator, type Translator } from '@rigwire/project';

/**
 * A translator that MT Pro cannot hold is exported switched off, with its native form in comment rules.
 * The first of those lines gives the version of this scheme and a fingerprint of the rest of the translator.
 * Version 1 holds a translator of project format 1 or 2, and version 2 one of format 3.
 */
const HEAD = /^\/\/ Rigwire original ([12]) ([0-9a-f]+)$/;
const PIECE = '// rigwire:';
const PIECE_LENGTH = 2000;

/** JSON in plain ASCII, so that no encoding or way of counting lengths can harm it. */
export function asciiJson(value: unknown): string {
  return JSON.stringify(value).replace(
    /[^ -~]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function tryJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** A hash of meanings and not of records, because MT Pro may respell a record when it saves. */
function fingerprint({ active, stop, swallow, delay, incoming, rules, outgoing }: Translator): string {
  const text = JSON.stringify([active, stop, swallow, delay, incoming, rules, outgoing]);
  return hashOf(text).toString(16);
}

/** The comment lines to put after the rules of `standIn`, which is the exported translator as it reads back. */
export function originalAsComments(original: Translator, standIn: Translator): string[] {
  const { name, ...fields } = original;
  // Spaces are escaped too, in case an editor trims the end of a piece.
  const json = asciiJson(fields).replaceAll(' ', '\\u0020');
  const lines = [`// Rigwire original 2 ${fingerprint(standIn)}`];
  for (let at = 0; at < json.length; at += PIECE_LENGTH)
    lines.push(PIECE + json.slice(at, at + PIECE_LENGTH));
  return lines;
}

/** The original that a translator stands in for, `edited` if it has been changed, or undefined if it is its own. */
export function findOriginal(translator: Translator): Translator | 'edited' | undefined {
  const start = translator.rules.findLastIndex((line) => HEAD.test(line));
  if (start < 0) return undefined;
  const [head = '', ...pieces] = translator.rules.slice(start);
  const standIn = { ...translator, rules: translator.rules.slice(0, start) };
  const [, version, print] = HEAD.exec(head) ?? [];
  if (print !== fingerprint(standIn) || !pieces.every((line) => line.startsWith(PIECE))) return 'edited';
  const { data } = translatorSchema.safeParse(
    tryJson(pieces.map((line) => line.slice(PIECE.length)).join('')),
  );
  if (!data) return 'edited';
  return { ...(version === '1' ? upgradeTranslator(data) : data), name: translator.name };
}
