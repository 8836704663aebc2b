import { Controller, Inject } from '@nestjs/common';
import { Ctx, MessagePattern, Payload, type NatsContext } from '@nestjs/microservices';
import type { CommandArguments, CommandResults, Welcome } from '@rigwire/bus/contract';
import { RigControl } from '../playback';
import { Role } from '../standby';
import { Command } from './command.decorator';

/** Requests from gateways and standbys, and the command that hands over to a standby. */
@Controller()
export class PeersController {
  constructor(
    @Inject(RigControl) private readonly rig: RigControl,
    @Inject(Role) private readonly role: Role,
  ) {}

  /** It has no pipe: a hello of another protocol version must be refused by its version, whatever its shape. */
  @MessagePattern('up.*.*.hello')
  hello(@Payload() hello: unknown, @Ctx() context: NatsContext): Welcome {
    return this.rig.welcome(hello, context.getSubject());
  }

  @MessagePattern('standby.report')
  standbyReport(@Payload() report: unknown): void {
    this.role.hearStandby(report);
  }

  @Command('handover')
  handOver({ to }: CommandArguments<'handover'>): CommandResults['handover'] {
    return this.role.handOver(to);
  }
}
