import { XmlElement, XmlError, parseXml } from '@rgrove/parse-xml';
import { excerpt } from '../problems';
import { NotUnderstood, type RecordReader } from './reader';
import { lacks } from './writer';

/** Real records are three elements deep. */
const MAX_XML_DEPTH = 16;
/** Room for the longest key sequence, and for any script. */
const MAX_XML_LENGTH = 4 * 1024 * 1024;

export type Side = 'Incoming' | 'Outgoing';

/** An element that remembers what was asked of it, so that nothing in a record is passed over unnoticed. */
export class Element {
  private readonly unreadAttributes: Set<string>;
  private readonly inner: Element[];
  private visited = false;

  constructor(private readonly source: XmlElement) {
    this.unreadAttributes = new Set(Object.keys(source.attributes));
    this.inner = source.children
      .filter((node) => node instanceof XmlElement)
      .map((node) => new Element(node));
  }

  get text(): string {
    return this.source.text;
  }

  attribute(name: string): string | undefined {
    this.unreadAttributes.delete(name);
    return this.source.attributes[name];
  }

  children(name: string): Element[] {
    const found = this.inner.filter((child) => child.source.name === name);
    for (const child of found) child.visited = true;
    return found;
  }

  child(name: string): Element | undefined {
    const [first, second] = this.children(name);
    if (second) throw new NotUnderstood(`<${name}> is given twice`);
    return first;
  }

  required(name: string): Element {
    const child = this.child(name);
    if (!child) throw new NotUnderstood(`<${name}> is missing`);
    return child;
  }

  checkAllRead(): void {
    const [attribute] = this.unreadAttributes;
    if (attribute) throw new NotUnderstood(`the attribute ${excerpt(attribute)} is not known`);
    for (const child of this.inner) {
      if (!child.visited) throw new NotUnderstood(`the element ${excerpt(child.source.name)} is not known`);
      child.checkAllRead();
    }
  }
}

/** Checked before parsing, because the parser recurses. */
function checkLimits(xml: string): void {
  if (xml.length > MAX_XML_LENGTH)
    throw new NotUnderstood(`its XML is over the limit of ${MAX_XML_LENGTH} characters`);
  if (/<[!?]/.test(xml))
    throw new NotUnderstood('its XML holds a declaration, such as an entity, which is not allowed');
  let depth = 0;
  for (const [tag] of xml.matchAll(/<(?:[^<>"']|"[^<"]*"|'[^<']*')*>?/g)) {
    if (tag.startsWith('</')) depth--;
    else if (!tag.endsWith('/>') && ++depth > MAX_XML_DEPTH) {
      throw new NotUnderstood(`its XML is nested more than ${MAX_XML_DEPTH} deep, which is the limit`);
    }
  }
}

function parseRoot(xml: string): XmlElement | null {
  checkLimits(xml);
  try {
    return parseXml(xml).root;
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    const cause = error.message.slice(0, 100).replace(/(?: \(line \d|\n)[^]*/, '');
    throw new NotUnderstood(`its XML is damaged (${cause})`);
  }
}

/** Reads the rest of a record as XML. Any element or attribute that `read` leaves alone is not understood. */
export function readXml<T>(reader: RecordReader, name: string, read: (root: Element) => T): T {
  const source = parseRoot(reader.rest());
  if (source?.name !== name) throw new NotUnderstood(`<${name}> is missing`);
  const root = new Element(source);
  const result = read(root);
  root.checkAllRead();
  return result;
}

export function readXmlAction<T>(
  reader: RecordReader,
  side: Side,
  action: string,
  read: (root: Element) => T,
): T {
  return readXml(reader, side, (root) => {
    meaningOf({ [action]: true }, root.attribute('Action'), 'action');
    return read(root);
  });
}

export function meaningOf<T>(
  meanings: Readonly<Record<string, T>>,
  word: string | undefined,
  what: string,
): T {
  const meaning = word !== undefined && Object.hasOwn(meanings, word) ? meanings[word] : undefined;
  if (meaning === undefined) throw new NotUnderstood(`the ${what} ${excerpt(word ?? '')} is not known`);
  return meaning;
}

const ESCAPES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

export function escape(text: string): string {
  if (/[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u.test(text))
    lacks('place for control characters in text');
  return text.replace(/[&<>"\t\n\r]/g, (character) => ESCAPES[character] ?? `&#${character.charCodeAt(0)};`);
}

/** Attributes that are undefined are left out. `inner` is XML already. */
export function element(
  name: string,
  attributes: Record<string, string | undefined>,
  ...inner: string[]
): string {
  const written = Object.entries(attributes).map(([key, text]) =>
    text === undefined ? '' : ` ${key}="${escape(text)}"`,
  );
  const content = inner.join('');
  return `<${name}${written.join('')}${content ? `>${content}</${name}>` : '/>'}`;
}

/** Nothing when there is no text. */
export function textElement(name: string, text: string | undefined): string {
  return text === undefined ? '' : element(name, {}, escape(text));
}
