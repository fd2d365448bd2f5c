import {
  arrayType,
  BIGINT,
  BOOLEAN,
  compareStrings,
  type DataType,
  DOUBLE,
  decimalType,
  type Field,
  INT,
  type Schema,
  STRING,
  structType,
  TIMESTAMP,
} from '../../plugin/index.js';
import { numberTypeOf, widerNumberType } from '../files/number-types.js';
import { scalarParser, type TextParser } from '../files/text/scalars.js';
import type { JsonOptions } from './load-params.js';
import type { Json, JsonObject } from './parser.js';

/** What the values at one place in the records have been. At most one of the last three members is set. */
interface Slot {
  kind?: Json['kind'];
  scalar?: DataType;
  element?: Slot;
  fields?: Map<string, Slot>;
}

export const MOST_FIELDS = 10_000;

function exactTypeOf(number: string): DataType {
  const [, whole = '', fraction] = /^-?(\d+)\.(\d+)$/.exec(number) ?? [];
  const precision = (whole === '0' ? 0 : whole.length) + (fraction?.length ?? 0);
  return fraction === undefined || precision > 38 ? DOUBLE : decimalType(precision, fraction.length);
}

/** Unions records into one schema, by Spark's rules. */
export class JsonInference {
  fieldCount = 0;
  /** Whether some field holds values of more than one kind, in any of the files. */
  hasMixedValues = false;
  readonly #root: Slot = {};
  readonly #asTimestamp: TextParser | undefined;

  constructor(private readonly options: JsonOptions) {
    if (options.inferTimestamp) this.#asTimestamp = scalarParser(TIMESTAMP, options);
  }

  add(record: JsonObject): void {
    this.#widen(this.#root, record);
  }

  get columns(): Schema {
    const type = this.#typeOf(this.#root);
    return type?.kind === 'struct' ? type.fields : [];
  }

  #widen(slot: Slot, value: Json): void {
    if (value.kind === 'null') return;
    slot.kind ??= value.kind;
    this.hasMixedValues ||= slot.kind !== value.kind;
    if (slot.scalar === STRING || (value.kind === 'string' && value.text === '')) return;
    if (value.kind === 'object' && !slot.scalar && !slot.element) {
      slot.fields ??= new Map();
      for (const [name, member] of value.members) this.#widen(this.#field(slot.fields, name), member);
    } else if (value.kind === 'array' && !slot.scalar && !slot.fields) {
      slot.element ??= {};
      for (const item of value.items) this.#widen(slot.element, item);
    } else if (slot.fields || slot.element) {
      Object.assign(slot, { scalar: STRING, fields: undefined, element: undefined });
    } else {
      const type = this.#scalarType(value);
      slot.scalar = !slot.scalar || slot.scalar === type ? type : (widerNumberType(slot.scalar, type) ?? STRING);
    }
  }

  #field(fields: Map<string, Slot>, name: string): Slot {
    const known = fields.get(name);
    if (known) return known;
    const slot: Slot = {};
    fields.set(name, slot);
    this.fieldCount++;
    return slot;
  }

  #scalarType(value: Json): DataType {
    if (value.kind === 'string')
      return this.#asTimestamp && this.#asTimestamp(value.text) !== null ? TIMESTAMP : STRING;
    if (this.options.primitivesAsString) return STRING;
    if (value.kind === 'boolean') return BOOLEAN;
    if (value.kind !== 'number') return STRING;
    const type = numberTypeOf(value.raw) ?? DOUBLE;
    if (type === DOUBLE && this.options.prefersDecimal) return exactTypeOf(value.raw);
    return type === INT ? BIGINT : type;
  }

  /** Undefined for what Spark leaves out: an object that never has a field. */
  #typeOf({ scalar, element, fields }: Slot): DataType | undefined {
    if (scalar) return scalar;
    if (element) {
      const type = this.#typeOf(element);
      return type && arrayType(type);
    }
    if (!fields) return this.options.dropFieldIfAllNull ? undefined : STRING;
    const kept = [...fields].flatMap(([name, slot]): Field[] => {
      const type = this.#typeOf(slot);
      return type ? [{ name, type }] : [];
    });
    return kept.length > 0 ? structType(kept.sort((left, right) => compareStrings(left.name, right.name))) : undefined;
  }
}
