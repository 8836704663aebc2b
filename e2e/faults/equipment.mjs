// The fault run's network equipment, on its machine's loopback. It shares no code with Rigwire.
//   desk: an OSC controller, which plays from the line "play" on its input to the line "stop"
//   rack: an OSC mixer, an Art-Net node and a web server
// Each prints a line of JSON for all that it sends or receives.
import { Buffer } from 'node:buffer';
import { createSocket } from 'node:dgram';
import { createServer } from 'node:http';
import process from 'node:process';
import { createInterface } from 'node:readline';
import { clearInterval, setInterval } from 'node:timers';

const [OSC_IN, OSC_OUT, ARTNET, HTTP] = [9001, 9002, 9003, 9004];
const STEP_MS = 20;
const ARTDMX = 0x5000;
const ARTDMX_LEVELS_AT = 18;

const print = (line) => process.stdout.write(`${JSON.stringify({ ...line, at: Date.now() })}\n`);
const padded = (text) => Buffer.concat([Buffer.from(text)], (text.length + 4) & ~3);

function desk() {
  const socket = createSocket('udp4');
  const send = (address, tag = '', value = 0) => {
    const argument = Buffer.alloc(4 * tag.length);
    if (tag) argument[tag === 'f' ? 'writeFloatBE' : 'writeInt32BE'](value);
    socket.send(Buffer.concat([padded(address), padded(`,${tag}`), argument]), OSC_IN, '127.0.0.1');
    print({ via: 'desk', address, value });
  };
  let [steps, timer] = [2, undefined];
  const step = () => {
    if (steps % 5 === 0) send('/talk', 'i', steps % 10 ? 0 : 1);
    if (steps % 7 === 0) send(`/go/${steps}`);
    send('/fader', 'f', steps++);
  };
  createInterface(process.stdin).on('line', (line) => {
    clearInterval(timer);
    if (line === 'scene') return send('/scene');
    if (line === 'play') return (timer = setInterval(step, STEP_MS));
    send('/talk', 'i', 0);
    send('/fader', 'f', steps++);
    print({ via: 'desk', address: 'stopped' });
  });
}

function rack() {
  const listen = (port, receive) => createSocket('udp4').on('message', receive).bind(port, '127.0.0.1');
  listen(OSC_OUT, (packet) => {
    const address = packet.toString('latin1', 0, packet.indexOf(0));
    print({ via: 'osc', address, value: packet.includes(',i') ? packet.readInt32BE(packet.length - 4) : 0 });
  });
  listen(ARTNET, (packet) => {
    if (packet.readUInt16LE(8) === ARTDMX)
      print({ via: 'dmx', levels: [...packet.subarray(ARTDMX_LEVELS_AT, ARTDMX_LEVELS_AT + 3)] });
  });
  createServer((request, response) => {
    print({ via: 'http', address: request.url });
    response.end();
  }).listen(HTTP, '127.0.0.1');
}

if (process.argv[2] === 'desk') desk();
else rack();
