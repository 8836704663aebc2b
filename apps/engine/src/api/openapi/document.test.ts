import { expect, it } from 'vitest';
import { SHARED_SHAPES, openApiDocument } from './document';

const { paths, components } = openApiDocument();

it('has a component for each shared shape, and refers to it', () => {
  const text = JSON.stringify({ paths, components });
  for (const name of Object.keys(SHARED_SHAPES)) expect(text).toContain(`"#/components/schemas/${name}"`);
});

it('lists every value that a field allows', () => {
  expect(components.schemas.AssignRequest.properties.line.properties.dataBits.enum).toEqual([5, 6, 7, 8]);
});

it('does not require a field that has a default', () => {
  expect(components.schemas.PostEditsRequest.required).toEqual(['base', 'edits']);
});
