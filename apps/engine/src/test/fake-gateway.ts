import { FrameFlag, Link, decodeFrame, emptyCounters, readDownMessage } from '@rigwire/bus';
import { defaultSchemes } from '@rigwire/bus/contract';
import { fromHex, toHex } from '@rigwire/midi';

const FIRST_TIMING = { windowMs: 250, beatMs: 125 };
let epochs = 0;

/** A gateway that speaks the real link to a test engine, with devices that open as soon as they are asked to. */
export class FakeGateway {
  /** Every message from the engine but its configurations. */
  received = [];
  configurations = [];
  problems = [];
  private link;
  private marks = 0;
  private configured = 0;
  private performed = 0;
  private epoch;

  /** `devices` are ids, or parts of reports. With `opensAny`, an address need not be among them. */
  constructor(
    private engine,
    readonly host,
    readonly name,
    public devices = [],
    private readonly options = {},
  ) {}

  get configuration() {
    return this.configurations.at(-1);
  }

  /** The bytes that it was sent since the last call, each as `DEVICE HEX`. */
  take() {
    return this.received
      .splice(0)
      .filter((message) => message.bytes)
      .map(({ device, bytes }) => `${device} ${toHex(bytes)}`);
  }

  /** Joins as a process that has just started. */
  join() {
    this.epoch = `run ${++epochs}`;
    this.configurations = [];
    return this.connect({});
  }

  /** Goes on with the engine that has replaced its own. */
  follow(engine) {
    const { session, heardAt } = this.link;
    this.link.close('silently');
    this.engine = engine;
    return this.connect({ session, performed: this.performed, silentMs: performance.now() - heardAt });
  }

  /** Says hello again in the same session, as a gateway does that has lost its engine and released its notes. */
  helloAgain(silentMs) {
    const hello = { protocol: 1, epoch: this.epoch, schemes: [], session: this.link.session, silentMs };
    this.engine.rig.welcome(hello, this.engine.context.subjects.hello(this.host, this.name));
  }

  private connect(history) {
    const { bus, subjects } = this.engine.context;
    const hello = {
      protocol: 1,
      epoch: this.epoch,
      schemes: defaultSchemes(this.name),
      ...history,
      ...this.options.hello,
    };
    const { session } = this.engine.rig.welcome(hello, subjects.hello(this.host, this.name));
    const link = (this.link = new Link({
      session,
      timing: FIRST_TIMING,
      counters: emptyCounters(),
      present: true,
      confirm: 'lazily',
      readJson: readDownMessage,
      publish: (frame) => bus.publish(subjects.events(this.host, this.name), frame),
      deliver: ({ message, mark }) => {
        this.performed = Math.max(this.performed, mark);
        this.obey(message);
      },
      presence: () => undefined,
    }));
    bus.subscribe(subjects.actions(this.host, this.name), {
      callback: (_error, { data }) => {
        const frame = decodeFrame(data);
        if (frame.session === session && !(frame.flags & FrameFlag.hello)) link.receive(frame);
      },
    });
    this.configured = 0;
    this.report();
    return this;
  }

  /** Sends bytes from a device, and lets the engine answer. */
  play(device, hex, { type = 'midi', playedBy = 'engine' } = {}) {
    return this.emit({ type, device, bytes: fromHex(hex) }, playedBy);
  }

  emit(message, playedBy = 'engine') {
    this.link.send({ message, time: performance.now(), mark: ++this.marks, playedBy });
    return this.engine.pass(1);
  }

  /** Replaces the devices that are plugged in. */
  plug(devices) {
    this.devices = devices;
    this.report();
    return this.engine.pass(1);
  }

  leave(how) {
    this.link.close(how);
    return this.engine.pass(1);
  }

  private obey(message) {
    if (message.type !== 'configure') return void this.received.push(message);
    this.configurations.push(message);
    this.configured = message.number;
    this.link.setTiming(message.timing);
    this.report();
  }

  private report() {
    const open = this.configuration?.config.open ?? [];
    const listed = [...this.devices, ...(this.options.opensAny ? open.map(({ id }) => id) : [])];
    const devices = listed.map((listing) => {
      const device = typeof listing === 'string' ? { id: listing } : listing;
      const wanted = open.find(({ id }) => id === device.id);
      const state = (side) => (wanted?.[side] ? 'open' : 'closed');
      const name = device.id.replace(/^.*?:/, '');
      return { name, input: state('input'), output: state('output'), ...device };
    });
    const message = { type: 'report', devices, problems: this.problems, configured: this.configured };
    this.link.send({ message, time: performance.now(), mark: 0 });
  }
}
