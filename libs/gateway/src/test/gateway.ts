import { defaultSchemes } from '@rigwire/bus';
import { fromHex, toHex } from '@rigwire/midi';
import { Gateway } from '../gateway';

/**
 * A real MIDI gateway on a test engine's bus, with devices in memory. While `slow`, frames wait in `up` and `down`
 * until they are let through. `hello` replaces parts of its hello.
 */
export async function testGateway(engine, { host = 'foh', devices, hello = {} }) {
  const { bus, subjects } = engine.context;
  let driverHost;
  let open = [];
  const report = () => {
    const state = (id, side) => (open.some((wanted) => wanted.id === id && wanted[side]) ? 'open' : 'closed');
    const listed = devices.map((name) => ({ name, id: `midi:${name}` }));
    driverHost.report({
      devices: listed.map(({ id, name }) => ({
        id,
        name,
        input: state(id, 'input'),
        output: state(id, 'output'),
      })),
      problems: [],
    });
  };
  const carry = (queue, deliver) => (test.slow || queue.length > 0 ? queue.push(deliver) : deliver());
  const test = {
    engine,
    slow: false,
    up: [],
    down: [],
    /** What the devices have been sent, each as `NAME HEX`, and when. */
    sent: [],
    times: [],
    take: () => (test.times.splice(0), test.sent.splice(0)),
    play: (name, ...messages) =>
      messages.forEach((hex) =>
        driverHost.emit({ type: 'midi', device: `midi:${name}`, bytes: fromHex(hex) }),
      ),
    plug: (names) => ((devices = names), report()),
    /** Lets one frame through. */
    async pass(direction) {
      await engine.pass(0);
      test[direction].shift()?.();
      await engine.pass(0);
    },
    /** Lets every frame through, and all that they lead to. */
    async settle() {
      do await test.pass('up').then(() => test.pass('down'));
      while (test.up.length + test.down.length > 0);
    },
    stop: () => gateway.onApplicationShutdown(),
  };
  const context = {
    ...engine.context,
    connection: { ...engine.context.connection, host },
    tellSupervisor: () => undefined,
    bus: {
      publish: (subject, data) => carry(test.up, () => bus.publish(subject, data)),
      subscribe: (subject, { callback }) =>
        bus.subscribe(subject, {
          callback: (error, message) => carry(test.down, () => callback(error, message)),
        }),
      async request(_subject, body) {
        if (test.slow) throw new Error('no answer');
        const response = engine.rig.welcome(
          { ...JSON.parse(body).data, ...hello },
          subjects.hello(host, 'midi'),
        );
        return { json: () => ({ response }) };
      },
    },
  };
  const gateway = new Gateway(context, 'midi', (given) => {
    driverHost = given;
    return {
      schemes: defaultSchemes('midi'),
      start: async () => report(),
      configure: async (config) => ((open = config.open), report()),
      perform({ device, bytes }) {
        test.sent.push(`${device.replace('midi:', '')} ${toHex(bytes)}`);
        test.times.push(performance.now());
      },
      release: () => undefined,
      stop: async () => undefined,
    };
  });
  await gateway.onApplicationBootstrap();
  await engine.pass(20);
  return test;
}
