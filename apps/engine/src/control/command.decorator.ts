import {
  HttpCode,
  HttpStatus,
  Injectable,
  Post,
  applyDecorators,
  type CallHandler,
  type ExecutionContext,
  type NestInterceptor,
  type PipeTransform,
} from '@nestjs/common';
import { MessagePattern } from '@nestjs/microservices';
import { COMMANDS, type CommandName } from '@rigwire/bus/contract';
import { map, type Observable } from 'rxjs';
import type { z } from 'zod';

/** Checks a request's input against a schema, and fills in its defaults. No input counts as `{}`. */
export class ZodPipe implements PipeTransform {
  constructor(private readonly schema: z.ZodType) {}

  transform(input: unknown): unknown {
    return this.schema.parse(input ?? {});
  }
}

/** Serves a command both at `POST /api/commands/NAME` and on the bus subject `rigwire.RIG.engine.NAME`. */
export function Command(name: CommandName): MethodDecorator {
  return applyDecorators(
    Post(`api/commands/${name}`),
    HttpCode(HttpStatus.OK),
    MessagePattern(`engine.${name}`),
  );
}

/** For `@Payload`, which Nest also fills from an HTTP request's body. */
export function commandPipe(name: CommandName): ZodPipe {
  return new ZodPipe(COMMANDS[name]);
}

/** Every answer is a JSON object, so a handler that returns nothing answers `{}`. */
@Injectable()
export class EmptyAnswerInterceptor implements NestInterceptor {
  intercept(_context: ExecutionContext, next: CallHandler<unknown>): Observable<unknown> {
    return next.handle().pipe(map((answer) => answer ?? {}));
  }
}
