export { BusTransport } from './bus-transport';
export { ControlModule } from './control.module';
export { Route } from './command.decorator';
