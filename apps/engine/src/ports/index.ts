import { Module } from '@nestjs/common';
import { GatewaysModule } from '../gateways';
import { SettingsModule } from '../settings';
import { Assignments } from './assignments';
import { Ports } from './ports';

export { Assignments, savedAssignmentsSchema, withoutAlias } from './assignments';
export type { CaptureKind } from './gateway-config';
export { BEING_OPENED } from './port-state';
export { Ports } from './ports';
export type { ResolvedPort } from './resolver';

const providers = [Assignments, Ports];

@Module({ imports: [SettingsModule, GatewaysModule], providers, exports: providers })
export class PortsModule {}
