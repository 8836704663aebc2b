import {
  OpenAPIRegistry,
  OpenApiGeneratorV31,
  zodToOpenAPIRegistry,
  type RouteConfig,
} from '@asteasolutions/zod-to-openapi';
import {
  ROUTES,
  apiFailureSchema,
  documentStateSchema,
  editSchema,
  importReportSchema,
  type RouteName,
} from '@rigwire/api';
import { VERSION } from '@rigwire/bus';
import {
  COMMANDS,
  COMMAND_ANSWERS,
  doneSchema,
  rigStatusSchema,
  type CommandName,
} from '@rigwire/bus/contract';
import { actionSchema, triggerSchema } from '@rigwire/kinds';
import { presetSchema, projectSchema, settingsSchema, translatorSchema } from '@rigwire/project';
import { z } from 'zod';

export const SHARED_SHAPES = {
  Project: projectSchema,
  Preset: presetSchema,
  Translator: translatorSchema,
  Trigger: triggerSchema,
  Action: actionSchema,
  Edit: editSchema,
  Settings: settingsSchema,
  DocumentState: documentStateSchema,
  ImportReport: importReportSchema,
  RigStatus: rigStatusSchema,
  Done: doneSchema,
};

function pascalCase(name: string): string {
  return name.toLowerCase().replace(/(?:^|[ -])(.)/g, (_, letter: string) => letter.toUpperCase());
}

/** Makes a schema a component wherever it occurs, which `.openapi(id)` does only for a copy. Its first name stays. */
function named<Schema extends z.ZodType>(schema: Schema, id: string): Schema {
  if (!zodToOpenAPIRegistry.has(schema)) zodToOpenAPIRegistry.add(schema, { _internal: { refId: id } });
  return schema;
}

/** Of a literal with several values, such as a serial line's data bits, the generator would give only the first. */
function listLiteralValues(schema: z.ZodType): void {
  // Zod's own converter is the one public way to visit every part of a schema.
  z.toJSONSchema(schema, {
    io: 'input',
    override: ({ zodSchema }) => {
      if (zodSchema instanceof z.ZodLiteral && zodSchema.values.size > 1)
        zodToOpenAPIRegistry.add(zodSchema, { enum: [...zodSchema.values] });
    },
  });
}

function json(schema: z.ZodType, id: string) {
  listLiteralValues(schema);
  return { 'application/json': { schema: named(schema, id) } };
}

function operation(
  name: string,
  method: 'get' | 'post',
  path: string,
  { summary, input }: { summary: string; input: z.ZodObject },
  answer: z.ZodType,
): RouteConfig {
  const id = pascalCase(name);
  return {
    method,
    path,
    operationId: id,
    summary,
    request: method === 'get' ? { query: input } : { body: { content: json(input, `${id}Request`) } },
    responses: {
      200: { description: 'Done', content: json(answer, `${id}Answer`) },
      '4XX': { description: 'Refused', content: json(apiFailureSchema, 'Failure') },
    },
  };
}

/** OpenAPI 3.1, generated from the schemas that check the requests. */
export function openApiDocument(): object {
  const registry = new OpenAPIRegistry();
  registry.registerComponent('securitySchemes', 'token', { type: 'http', scheme: 'bearer' });
  const schemas = Object.entries(SHARED_SHAPES).map(([id, schema]) => named(schema, id));
  for (const name of Object.keys(ROUTES) as RouteName[]) {
    const [method, path] = name.split(' ');
    registry.registerPath(
      operation(name, method === 'GET' ? 'get' : 'post', `/api/${path}`, ROUTES[name], ROUTES[name].answer),
    );
  }
  for (const name of Object.keys(COMMANDS) as CommandName[]) {
    const [summary, answer] = COMMAND_ANSWERS[name];
    registry.registerPath(
      operation(name, 'post', `/api/commands/${name}`, { summary, input: COMMANDS[name] }, answer),
    );
  }
  return new OpenApiGeneratorV31([...registry.definitions, ...schemas]).generateDocument({
    openapi: '3.1.0',
    info: {
      title: 'Rigwire',
      version: VERSION,
      description: 'docs/api.md describes the WebSocket at /api/live.',
    },
    security: [{ token: [] }],
  });
}
