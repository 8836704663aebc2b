import type { ActionOf, Value } from '@rigwire/kinds';
import { toValue, type RecordReader } from './reader';
import { codeOf, hex4, lacks, unconfirmed, unknownForm, value, type Warn } from './writer';
import { element, meaningOf, readXmlAction, textElement, type Element } from './xml';

type Mouse = ActionOf<'mouse'>;

const MOTIONS = { '00': 'move', '01': 'position' } as const;
const PRESSES = { '02': 'click', '03': 'down', '04': 'up' } as const;
const XML_PRESSES = { Click: 'click', ButtonDown: 'down', ButtonUp: 'up' } as const;
const MAX_PACKED_POSITION = 0x7fff;

/** Mse1. Four hex digits are read as a signed 16-bit number. */
export function readPackedMouse(reader: RecordReader): Mouse {
  const operation = reader.choose({ ...MOTIONS, ...PRESSES }, 'a mouse operation');
  if (operation !== 'move' && operation !== 'position') {
    reader.choose({ '00': true }, 'the left button (the codes of the others are not known)');
    return { kind: 'mouse', do: operation };
  }
  const signed = () => (reader.hex4() << 16) >> 16;
  const [x, y] = [signed(), signed()];
  reader.keep = operation === 'move' || x < 0 || y < 0;
  return { kind: 'mouse', do: operation, x, y };
}

/** Mse2 */
export function readMouseMotion(reader: RecordReader): Mouse {
  const operation = reader.choose(MOTIONS, 'a mouse movement');
  reader.keep = operation === 'position';
  const x = reader.value();
  reader.expect(':');
  return { kind: 'mouse', do: operation, x, y: reader.value() };
}

function readCoordinate(slot: Element | undefined): Value | undefined {
  if (!slot) return undefined;
  const number = slot.attribute('num');
  return toValue(slot.attribute('var') ?? number ?? '');
}

/** Mse3 */
export function readXmlMouse(reader: RecordReader): Mouse {
  return readXmlAction(reader, 'Outgoing', 'Mouse', (root) => {
    const type = root.required('Type');
    const display = type.attribute('Display') ?? root.attribute('Display');
    meaningOf({ 0: true }, root.child('Button')?.attribute('num') ?? '0', 'mouse button');
    const x = readCoordinate(root.child('X'));
    const y = readCoordinate(root.child('Y'));
    const window = root.child('WindowsTargetWindow')?.text;
    reader.keep = Boolean(window ?? display);
    return {
      kind: 'mouse',
      do: meaningOf(XML_PRESSES, type.text, 'mouse action'),
      ...(x !== undefined && { x }),
      ...(y !== undefined && { y }),
      ...(display !== undefined && {
        display: meaningOf({ Desktop: 'desktop' } as const, display, 'display'),
      }),
      ...(window && { window }),
    };
  });
}

function writeMotion({ do: operation, x = 0, y = 0, display = 1, window }: Mouse, warn: Warn): string {
  if (window || display !== 1) unknownForm('a pointer movement in a window or on another display');
  if (operation === 'move') return `Mse200${value(x)}:${value(y)}`;
  const fits = (place: Value): place is number =>
    typeof place === 'number' && place >= 0 && place <= MAX_PACKED_POSITION;
  if (fits(x) && fits(y)) return `Mse101${hex4(x)}${hex4(y)}`;
  warn(unconfirmed('this pointer position'));
  return `Mse201${value(x)}:${value(y)}`;
}

function coordinate(name: string, place: Value | undefined): string {
  return place === undefined
    ? ''
    : element(name, { [typeof place === 'number' ? 'num' : 'var']: value(place) });
}

export function writeMouse(action: Mouse, warn: Warn): string {
  const { do: operation, button = 'left', x, y, display = 1, window } = action;
  if (operation === 'move' || operation === 'position') return writeMotion(action, warn);
  if (operation === 'remember' || operation === 'return')
    return lacks('way to remember where the pointer is');
  if (operation === 'wheel') return unknownForm('the mouse wheel');
  if (operation === 'double-click') return unknownForm('a double click');
  if (button !== 'left') unknownForm('mouse buttons other than the left one');
  if (display !== 1 && display !== 'desktop') unknownForm('a numbered display');
  // MT Pro's own names for windows start with a slash.
  if (window && !window.startsWith('/')) unknownForm("a window's title");
  if ((x ?? y) === undefined && display === 1 && !window) return `Mse1${codeOf(PRESSES, operation)}00`;
  return `Mse3${element(
    'Outgoing',
    { Action: 'Mouse' },
    element(
      'Type',
      { Display: display === 'desktop' ? 'Desktop' : undefined },
      codeOf(XML_PRESSES, operation) ?? '',
    ),
    element('Button', { num: '0' }),
    coordinate('X', x),
    coordinate('Y', y),
    textElement('WindowsTargetWindow', window || undefined),
  )}`;
}
