import { Module } from '@nestjs/common';
import { GatewaysModule } from '../gateways';
import { PortsModule } from '../ports';
import { RunModule } from '../run';
import { SettingsModule } from '../settings';
import { StateSaver } from './saver';
import { Setup } from './setup';

export type { RunningState } from './running-state';
export { StateSaver } from './saver';
export { Setup, type SavedSetup } from './setup';

const providers = [Setup, StateSaver];

@Module({ imports: [SettingsModule, GatewaysModule, PortsModule, RunModule], providers, exports: providers })
export class StateModule {}
