import { BadRow, type DataType, type MapEntry, type Row, toText, type Value } from '../../../plugin/index.js';
import { type Converter, scalarParameter } from '../parameters.js';
import { graphStruct } from './structs.js';

function refuse(reason: string): never {
  throw new BadRow(reason);
}

function singleProperty(type: DataType): Converter | undefined {
  if (type.kind !== 'struct') return scalarParameter(type);
  const convert = graphStruct(type);
  return convert && ((cell) => convert(cell as Row) ?? refuse('its field type names no point, duration or time'));
}

/** Undefined for a type that no property can hold. */
export function propertyConverter(type: DataType): Converter | undefined {
  if (type.kind !== 'array') return singleProperty(type);
  const element = type.element.kind === 'binary' ? undefined : singleProperty(type.element);
  const item = (value: Value): unknown =>
    value === null ? refuse('a list property cannot hold null') : element?.(value);
  return element && ((items) => (items as readonly Value[]).map(item));
}

/** For a query's `event`, which can hold maps and nested lists too. It takes null. */
export function eventConverter(type: DataType): Converter {
  const convert = nestedConverter(type) ?? scalarParameter(type);
  return (value) => (value === null ? null : convert?.(value));
}

function nestedConverter(type: DataType): Converter | undefined {
  if (type.kind === 'array') {
    const element = eventConverter(type.element);
    return (items) => (items as readonly Value[]).map(element);
  }
  if (type.kind === 'map') {
    const convert = eventConverter(type.value);
    return (entries) =>
      Object.fromEntries((entries as readonly MapEntry[]).map(([key, item]) => [toText(key, type.key), convert(item)]));
  }
  if (type.kind !== 'struct') return undefined;
  const special = graphStruct(type);
  const fields = type.fields.map(({ name, type }) => ({ name, convert: eventConverter(type) }));
  return (cell) =>
    special?.(cell as Row) ??
    Object.fromEntries(fields.map(({ name, convert }, index) => [name, convert((cell as Row)[index] ?? null)]));
}
