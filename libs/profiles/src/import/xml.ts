// Reading the elements of a parsed XML file.
import { XmlElement } from '@rgrove/parse-xml';

export function children(parent: XmlElement | undefined, name: string): XmlElement[] {
  return (parent?.children ?? []).filter(
    (node): node is XmlElement => node instanceof XmlElement && node.name === name,
  );
}

export function child(parent: XmlElement | undefined, name: string): XmlElement | undefined {
  return children(parent, name)[0];
}

export function textOf(parent: XmlElement | undefined, name: string): string {
  return child(parent, name)?.text.trim() ?? '';
}

/** An attribute that is a whole number from 0 to `max`. */
export function numberOf(
  element: XmlElement | undefined,
  attribute: string,
  max: number,
): number | undefined {
  const text = element?.attributes[attribute]?.trim() ?? '';
  return /^\d+$/.test(text) && Number(text) <= max ? Number(text) : undefined;
}

/** A sentence for a profile's help, so that nothing is dropped unseen. */
export function leftOut(names: readonly string[]): string {
  const shown = names.slice(0, 5).join(', ') + (names.length > 5 ? ` and ${names.length - 5} more` : '');
  return names.length > 0 ? `Left out, for want of a usable message: ${shown}.` : '';
}
