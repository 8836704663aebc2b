import { createHash, randomBytes } from 'node:crypto';
import { AddressError } from '../address';

/** Digest's names for its hashes, strongest first, and Node's. */
const HASHES = new Map([
  ['SHA-512-256', 'sha512-256'],
  ['SHA-256', 'sha256'],
  ['MD5', 'md5'],
]);
const DIGEST_ONLY = 'Digest ';

interface Challenge {
  fields: Map<string, string>;
  hash: string;
  /** How many requests have answered it. */
  count: number;
}

/** `USER:PASSWORD` is sent as Basic, and anything else as a Bearer token. Throws for one that no header can hold. */
export function authorizationFor(password: string): string {
  const basic = password.includes(':') && !/^(Bearer|Basic) /.test(password);
  if (basic) return `Basic ${Buffer.from(password).toString('base64')}`;
  if (/[^ -~]/.test(password)) throw new AddressError('A token must be one line of plain ASCII.');
  return /^(Bearer|Basic) /.test(password) ? password : `Bearer ${password}`;
}

/** The Digest challenges of a `WWW-Authenticate` header, which may hold several of any scheme. */
function digestChallenges(header: string): Map<string, string>[] {
  const challenges: Map<string, string>[] = [];
  let fields: Map<string, string> | undefined;
  for (const [, name = '', quoted, plain] of header.matchAll(
    /([\w*-]+)(?:\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,]*)))?/g,
  )) {
    const value = quoted?.replace(/\\(.)/g, '$1') ?? plain;
    if (value !== undefined) fields?.set(name.toLowerCase(), value);
    else if (name.toLowerCase() === 'digest') challenges.push((fields = new Map<string, string>()));
    else fields = undefined;
  }
  return challenges;
}

function algorithmOf(fields: Map<string, string>): string {
  return fields.get('algorithm')?.toUpperCase() ?? 'MD5';
}

function quote(text: string): string {
  return `"${text.replace(/["\\]/g, '\\$&')}"`;
}

/** One port's password, sent as Basic or Bearer until the server asks for Digest (RFC 7616). */
export class Login {
  /** Undefined for a password that is only ever sent as Digest. */
  private readonly plain: string | undefined;
  /** `USER:PASSWORD`, with a character for each byte of its UTF-8, as headers have. */
  private readonly account: string | undefined;
  private challenge: Challenge | undefined;

  constructor(password: string) {
    const digestOnly = password.startsWith(DIGEST_ONLY) && password.includes(':');
    const account = digestOnly ? password.slice(DIGEST_ONLY.length) : password;
    if (!digestOnly) this.plain = authorizationFor(password);
    if (/^(?!Bearer |Basic )[^:\p{Cc}]*:/u.test(account))
      this.account = Buffer.from(account).toString('latin1');
  }

  /** Takes a 401's `WWW-Authenticate`. True if it can be answered, and so the request is worth sending again. */
  challenged(header = ''): boolean {
    const usable = digestChallenges(header).filter(
      (fields) => fields.has('nonce') && /(^|[\s,])auth($|[\s,])/.test(fields.get('qop') ?? 'auth'),
    );
    for (const [algorithm, hash] of this.account ? HASHES : []) {
      const fields = usable.find((some) => algorithmOf(some).replace(/-SESS$/, '') === algorithm);
      if (!fields) continue;
      this.challenge = { fields, hash, count: 0 };
      return true;
    }
    return false;
  }

  /** The `Authorization` header for a request. `uri` is its path and query. */
  authorization(method: string, uri: string, cnonce = randomBytes(16).toString('hex')): string | undefined {
    const { account, challenge } = this;
    if (!account || !challenge) return this.plain;
    const { fields } = challenge;
    const digest = (...parts: string[]): string =>
      createHash(challenge.hash).update(parts.join(':'), 'latin1').digest('hex');
    const colon = account.indexOf(':');
    const [username, realm, nonce] = [
      account.slice(0, colon),
      fields.get('realm') ?? '',
      fields.get('nonce') ?? '',
    ];
    const nc = (++challenge.count).toString(16).padStart(8, '0');
    const lasting = digest(username, realm, account.slice(colon + 1));
    const secret = algorithmOf(fields).endsWith('-SESS') ? digest(lasting, nonce, cnonce) : lasting;
    const counted = fields.has('qop');
    const response = digest(secret, nonce, ...(counted ? [nc, cnonce, 'auth'] : []), digest(method, uri));
    const [opaque, algorithm] = [fields.get('opaque'), fields.get('algorithm')];
    const parts = [
      ...Object.entries({ username, realm, nonce, uri, response }).map(
        ([name, value]) => `${name}=${quote(value)}`,
      ),
      ...(algorithm === undefined ? [] : [`algorithm=${algorithm}`]),
      ...(counted ? ['qop=auth', `nc=${nc}`, `cnonce=${quote(cnonce)}`] : []),
      ...(opaque === undefined ? [] : [`opaque=${quote(opaque)}`]),
    ];
    return `Digest ${parts.join(', ')}`;
  }
}
