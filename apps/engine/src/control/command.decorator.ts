import {
  Body,
  Get,
  HttpCode,
  HttpStatus,
  Injectable,
  Post,
  Query,
  applyDecorators,
  type CallHandler,
  type ExecutionContext,
  type NestInterceptor,
  type PipeTransform,
} from '@nestjs/common';
import { MessagePattern, Payload } from '@nestjs/microservices';
import { ROUTES, type RouteName } from '@rigwire/api';
import { COMMANDS, type CommandName } from '@rigwire/bus/contract';
import { map, type Observable } from 'rxjs';
import type { z } from 'zod';

/**
 * Applies decorators to a handler. Its first parameter, if it has one, gets the request's input from `source`, checked
 * against the schema and with its defaults. No input counts as `{}`.
 */
function handler(
  schema: z.ZodType,
  source: (pipe: PipeTransform) => ParameterDecorator,
  ...decorators: MethodDecorator[]
): MethodDecorator {
  return (target, key, descriptor) => {
    if ((descriptor.value as () => unknown).length > 0)
      source({ transform: (input) => schema.parse(input ?? {}) })(target, key, 0);
    applyDecorators(...decorators)(target, key, descriptor);
  };
}

/** Serves a command both at `POST /api/commands/NAME` and on the bus subject `rigwire.RIG.engine.NAME`. */
export function Command(name: CommandName): MethodDecorator {
  const http = [Post(`api/commands/${name}`), HttpCode(HttpStatus.OK)];
  // Nest also fills a `Payload` from an HTTP request's body.
  return handler(COMMANDS[name], Payload, ...http, MessagePattern(`engine.${name}`));
}

/** Serves one of `ROUTES`, whose schemas also give the OpenAPI document and the studio's types. */
export function Route(name: RouteName): MethodDecorator {
  const [method, path] = name.split(' ');
  return method === 'GET'
    ? handler(ROUTES[name].input, Query, Get(path))
    : handler(ROUTES[name].input, Body, Post(path), HttpCode(HttpStatus.OK));
}

/** Every answer is a JSON object, so a handler that returns nothing answers `{}`. */
@Injectable()
export class EmptyAnswerInterceptor implements NestInterceptor {
  intercept(_context: ExecutionContext, next: CallHandler<unknown>): Observable<unknown> {
    return next.handle().pipe(map((answer) => answer ?? {}));
  }
}
