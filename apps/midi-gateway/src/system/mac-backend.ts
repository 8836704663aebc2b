import type { GatewayProblem } from '@rigwire/bus/contract';
import {
  reasonOf,
  type Backend,
  type Listener,
  type OutputPort,
  type Port,
  type Side,
  type SystemPort,
  type Target,
} from '../backend';
import { CoreMidi } from './coremidi';
import { openInputPort, openOutputHandle, type Library } from './library';
import { MacWriter } from './mac-writer';
import { Scanner } from './scanner';

const ADVICE = 'Replug the device, and check it in Audio MIDI Setup.';

/** CoreMIDI: listing and output to devices through RtMidi, and input and virtual ports directly where it can be called. */
export class MacBackend implements Backend {
  readonly noVirtualPorts = undefined;
  readonly reopensAfterSleep = true;
  readonly limitation: GatewayProblem | undefined;
  private readonly scanner: Scanner;
  private readonly coreMidi: CoreMidi | undefined;

  constructor(
    private readonly library: Library,
    createCoreMidi = (): CoreMidi | undefined => new CoreMidi(),
  ) {
    this.scanner = new Scanner(library);
    try {
      this.coreMidi = createCoreMidi();
    } catch (error) {
      this.limitation = {
        message: `A SysEx with no end will silence its input, because CoreMIDI cannot be called directly: ${reasonOf(error)}`,
        fix: 'Reinstall Rigwire on this machine.',
      };
    }
  }

  list(): Record<Side, SystemPort[]> {
    return this.scanner.list();
  }

  async openInput(target: Target, listener: Listener): Promise<Port> {
    const reveal = 'virtual' in target ? this.scanner.hide('output', target.virtual) : undefined;
    const port = await this.listen(target, listener).catch((error: unknown) => {
      reveal?.();
      throw error;
    });
    return {
      ...port,
      close: () => {
        reveal?.();
        return port.close();
      },
    };
  }

  openOutput(target: Target): OutputPort {
    const handle =
      this.coreMidi && 'virtual' in target
        ? this.coreMidi.createSource(target.virtual)
        : openOutputHandle(this.library, target, ADVICE);
    const reveal = 'virtual' in target ? this.scanner.hide('input', target.virtual) : undefined;
    const writer = new MacWriter((bytes) => handle.sendMessage(bytes));
    return {
      write: (message, offset) => writer.write(message, offset),
      isSending: () => false,
      isAlive: () => true,
      close: () => {
        reveal?.();
        handle.destroy();
      },
    };
  }

  close(): void {
    this.scanner.close();
    this.coreMidi?.close();
  }

  private async listen(target: Target, listener: Listener): Promise<Port> {
    if (!this.coreMidi) return openInputPort(this.library, target, ADVICE, listener);
    const source = 'virtual' in target ? target : { index: () => this.scanner.indexOf('input', target) };
    return this.coreMidi.open(source, listener).catch((cause: unknown) => {
      throw new Error(`The port would not open (${reasonOf(cause)}). ${ADVICE}`, { cause });
    });
  }
}
