import {
  Inject,
  Injectable,
  UnauthorizedException,
  type CanActivate,
  type ExecutionContext,
} from '@nestjs/common';
import type { Request } from 'express';
import { Refusal } from '../refusal';
import { Role } from '../standby';
import { Access } from './access';

/** Every HTTP route needs the studio's token. On the bus, the NATS server has checked the caller. */
@Injectable()
export class TokenGuard implements CanActivate {
  constructor(@Inject(Access) private readonly access: Access) {}

  canActivate(context: ExecutionContext): boolean {
    if (context.getType() !== 'http') return true;
    if (this.access.authorised(context.switchToHttp().getRequest<Request>())) return true;
    throw new UnauthorizedException('This needs the token from the address that "rigwire start" printed.');
  }
}

/** An engine that is starting or standing by refuses HTTP requests, and says where the active one is. */
@Injectable()
export class ActiveEngineGuard implements CanActivate {
  constructor(@Inject(Role) private readonly role: Role) {}

  canActivate(context: ExecutionContext): boolean {
    if (context.getType() !== 'http' || this.role.active) return true;
    const studio = this.role.activeStudio;
    const advice = studio ? `The studio is at ${studio}` : 'Try again in a moment.';
    throw new Refusal('standby', `This engine is not running the show. ${advice}`);
  }
}
