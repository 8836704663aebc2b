import { Module } from '@nestjs/common';
import { SettingsModule } from '../settings';
import { GatewayRegistry } from './registry';

export { GatewayRegistry, type Takeover } from './registry';
export {
  DESKTOP_GATEWAY,
  builtInGatewayFor,
  gatewayFor,
  knownSchemes,
  schemeFor,
  schemeIn,
  type GatewayView,
} from './schemes';
export { savedGatewaySchema, type GatewaySession } from './session';

@Module({ imports: [SettingsModule], providers: [GatewayRegistry], exports: [GatewayRegistry] })
export class GatewaysModule {}
