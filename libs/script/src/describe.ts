import {
  EVENT_KINDS,
  MESSAGE_KINDS,
  OTHER_KEY,
  isMessage,
  printKeys,
  quote,
  type MessageType,
  type Output,
  type RigEvent,
} from '@rigwire/kinds';
import { describeMidi } from '@rigwire/midi';

const MAX_SHOWN_CHARACTERS = 80;

/** An event in plain words. The port of a message is left for the caller to show. */
export function describeEvent(event: RigEvent): string {
  switch (event.type) {
    case 'midi':
      return describeMidi(event.bytes);
    case 'serial':
      return describeSerial(event.bytes);
    case 'key':
      return `${event.key === OTHER_KEY ? 'Another key' : `Key ${event.key}`} ${event.down ? 'down' : 'up'}`;
    case 'port':
      return `${event.direction === 'input' ? 'Input' : 'Output'} ${quote(event.port)} ${event.change}`;
    case 'lamps':
      return `Send the lights of ${quote(event.port)} again`;
    case 'lost':
      if (event.port !== undefined) return `Lost the input ${quote(event.port)}`;
      return event.host ? `Lost the keyboard of ${event.host}` : 'Lost the keyboard';
    case 'variable':
      return `Set ${event.name} to ${JSON.stringify(event.value)}`;
    case 'preset':
      return `Switch preset ${event.preset} ${event.active ? 'on' : 'off'}`;
    case 'panic':
      return 'Panic';
    case 'processing':
      return event.enabled ? 'Resume processing' : 'Stop processing';
    case 'fire':
      if (event.down === false) return 'Let go of a translator';
      return event.value === undefined ? 'Fire a translator' : `Fire a translator with ${event.value}`;
    default:
      return isMessage(event) ? describeMessage(event) : EVENT_KINDS[event.type].words(event);
  }
}

/** An output in plain words. The port of a message is left for the caller to show. */
export function describeOutput(output: Output): string {
  switch (output.type) {
    case 'midi':
      return describeMidi(output.bytes);
    case 'serial':
      return describeSerial(output.bytes);
    case 'key': {
      const verb = { text: 'Type', physical: 'Press', shortcut: 'Press', down: 'Hold', up: 'Release' }[
        output.mode
      ];
      const held = output.mode === 'down' || output.mode === 'up';
      const keys = printKeys(output.steps);
      return `${verb} ${shorten(held ? keys.replace(/\b(?:down|up):/g, '') : keys)}`;
    }
    case 'mouse':
      return describeMouse(output);
    case 'execute':
      return `Run ${shorten([output.file, ...output.args].map(quote).join(' '))}`;
    case 'applescript':
      return `Run the AppleScript ${quote(shorten(output.script))}`;
    case 'focus':
      return `Bring ${quote(output.application)} to the front`;
    case 'port': {
      const port = `the ${output.direction} ${quote(output.port)}`;
      if (output.do === 'assign') return `Assign ${port} to ${quote(output.device ?? '')}`;
      return `${{ open: 'Open', close: 'Close', restart: 'Restart' }[output.do]} ${port}`;
    }
    case 'panic':
      return 'Panic';
    case 'log':
      return output.message;
    default:
      return describeMessage(output);
  }
}

function describeMouse(output: Extract<Output, { type: 'mouse' }>): string {
  const { x = 0, y = 0 } = output;
  const place = output.x === undefined && output.y === undefined ? '' : ` at ${x}, ${y}`;
  const button = `the ${output.button ?? 'left'} mouse button${place}`;
  return {
    move: `Move the mouse by ${x}, ${y}`,
    position: `Move the mouse to ${x}, ${y}`,
    wheel: `Turn the mouse wheel by ${x / 10}, ${y / 10} notches`,
    click: `Click ${button}`,
    'double-click': `Double-click ${button}`,
    down: `Hold ${button}`,
    up: `Release ${button}`,
    remember: 'Remember where the mouse is',
    return: 'Put the mouse back',
  }[output.do];
}

function describeSerial(bytes: Uint8Array): string {
  const start = String.fromCharCode(...bytes.subarray(0, MAX_SHOWN_CHARACTERS + 1));
  if (/^[ -~\r\n\t]+$/.test(start)) return `Serial text ${quote(shorten(start))}`;
  return `Serial data, ${bytes.length} ${bytes.length === 1 ? 'byte' : 'bytes'}`;
}

function shorten(text: string): string {
  return text.length > MAX_SHOWN_CHARACTERS ? `${text.slice(0, MAX_SHOWN_CHARACTERS)}…` : text;
}

function describeMessage({ type, bytes }: { type: MessageType; bytes: Uint8Array }): string {
  const message = MESSAGE_KINDS[type].decode(bytes);
  return message === undefined
    ? `Not a whole ${type.toUpperCase()} message`
    : MESSAGE_KINDS[type].words(message);
}
