import { Module } from '@nestjs/common';
import { GatewaysModule } from '../gateways';
import { PortsModule } from '../ports';
import { Clock } from './clock';
import { Inbound } from './inbound';
import { RigLog } from './log';
import { Observers } from './observers';
import { Outbound } from './outbound';
import { Pulses } from './pulses';
import { Runner } from './runner';

export { Clock } from './clock';
export { Inbound } from './inbound';
export { RigLog } from './log';
export { Observers, type CapturedEvent, type RigObserver } from './observers';
export { Outbound, type Source } from './outbound';
export { Runner, type RunStep } from './runner';
export { warmUp } from './warm-up';

const providers = [Clock, Observers, RigLog, Inbound, Runner, Outbound, Pulses];

/** Nest only connects these. A note passes between them by plain calls. */
@Module({ imports: [GatewaysModule, PortsModule], providers, exports: providers })
export class RunModule {}
