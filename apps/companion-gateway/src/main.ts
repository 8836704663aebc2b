import { runGateway } from '@rigwire/gateway';
import { CompanionDriver } from './driver';

runGateway('companion', (host) => new CompanionDriver(host));
