export { BusTransport } from './bus-transport';
export { ControlModule } from './control.module';
export { ZodPipe } from './command.decorator';
