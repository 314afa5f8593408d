import type { RequestBodyObject, SchemaObject } from '@nestjs/swagger';
import type { Operation } from './operation.js';

export function describeRequest(operation: Operation): void {
  const json = (operation.requestBody as RequestBodyObject | undefined)?.content['application/json'];
  if (json) json.example = operation['x-body-example'];
  delete operation['x-body-example'];

  for (const parameter of operation.parameters) {
    const schema = parameter.schema as SchemaObject;
    // `ListField` splits at commas, while OpenAPI's default is to repeat the name.
    if (schema.type === 'array') parameter.explode = false;
    if (parameter.in === 'path' && ['id', 'eventId'].includes(parameter.name)) schema.format = 'uuid';
  }
}
