// Reads a profile from any file that can hold one.
import { parseXml } from '@rgrove/parse-xml';
import { ProfileError, readProfile } from '../compile';
import type { Profile } from '../schema';
import { importMidnam } from './midnam';
import { importQlc } from './qlc';

const MAX_FILE_CHARACTERS = 4_000_000;

function parsed<T>(format: string, parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    throw new ProfileError([], `This is not valid ${format}: ${(error as Error).message.split('\n')[0]}`);
  }
}

/** Reads Rigwire's JSON, a QLC+ input profile or a MIDNAM file. Throws `ProfileError` with the cause. */
export function importProfile(file: string): Profile {
  if (file.length > MAX_FILE_CHARACTERS) {
    throw new ProfileError([], `A profile's file may have ${MAX_FILE_CHARACTERS} characters at most.`);
  }
  const text = file.trimStart();
  if (!text.startsWith('<')) return readProfile(parsed<unknown>('JSON', () => JSON.parse(text)));
  const { root } = parsed('XML', () => parseXml(text));
  if (root?.name === 'InputProfile') return readProfile(importQlc(root));
  if (root?.name === 'MIDINameDocument') return readProfile(importMidnam(root));
  throw new ProfileError([], 'This XML is neither a QLC+ input profile nor a MIDNAM file.');
}
