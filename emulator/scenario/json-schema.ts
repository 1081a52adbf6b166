import * as z from 'zod/mini';
import type { DeviceType } from '../../peripherals/board/device-type.js';
import { CHIPS } from '../../peripherals/chips/list.js';
import { deviceShape, linkShape } from './attach.js';
import { DEVICE_TYPES } from './catalogue.js';
import { chipSectionShape } from './chip-section.js';
import { LINK_TYPES } from './links.js';
import { type Field, type Shape, struct } from '../input/fields.js';
import { scenarioField } from './schema.js';

interface JsonSchema {
  description?: string;
  default?: unknown;
  properties?: Record<string, JsonSchema>;
  required?: string[];
  items?: JsonSchema;
  additionalProperties?: JsonSchema | boolean;
  [keyword: string]: unknown;
}

function toJsonSchema(field: Field): JsonSchema {
  const schema = z.toJSONSchema(field, {
    io: 'input',
    target: 'draft-7',
    override({ jsonSchema }) {
      if (jsonSchema.type === 'array') Object.assign(jsonSchema, { type: ['array', 'null'] });
    },
  }) as JsonSchema;
  delete schema.$schema;
  return schema;
}

interface OptionHelp {
  name: string;
  about: string;
  /** The default as a user would write it, `required`, or ''. */
  fallback: string;
}

export function describeOptions(shape: Shape): OptionHelp[] {
  const { properties = {}, required = [] } = toJsonSchema(struct(shape));
  return Object.entries(properties).map(([name, { description = '', default: value }]) => {
    const written = typeof value === 'string' ? value : (JSON.stringify(value) ?? '');
    return { name, about: description, fallback: required.includes(name) ? 'required' : written };
  });
}

function deviceSchema(type: DeviceType): JsonSchema {
  const schema = toJsonSchema(struct(deviceShape(type)));
  const properties = {
    ...schema.properties,
    type: { const: type.type, description: type.summary },
  };
  const bus = type.buses.length > 0 ? { enum: type.buses } : { not: {} };
  return { ...schema, properties: { ...properties, bus } };
}

/** The published schema of scenario files. */
export function scenarioJsonSchema(): JsonSchema {
  const schema = toJsonSchema(scenarioField());
  const top = schema.properties as Record<string, JsonSchema>;
  const board = (top.boards.additionalProperties as JsonSchema).properties as typeof top;
  const chip = {
    description: top.chip.description,
    anyOf: CHIPS.map((model) => toJsonSchema(struct(chipSectionShape(model)))),
  };
  for (const keys of [top, board]) {
    keys.devices.items = { $ref: '#/definitions/device' };
    keys.chip = { $ref: '#/definitions/chip' };
  }
  top.links.items = { anyOf: LINK_TYPES.map((type) => toJsonSchema(struct(linkShape(type)))) };
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'Tickwire scenario',
    ...schema,
    oneOf: ['guest', 'firmware', 'boards'].map((key) => ({ required: [key] })),
    definitions: { chip, device: { anyOf: DEVICE_TYPES.map(deviceSchema) } },
  };
}
