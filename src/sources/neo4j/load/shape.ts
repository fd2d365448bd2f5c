import { type GraphValue, isTagged, type Kind, kindOf } from './graph-value.js';

/** Maps with more distinct keys than this hold data in their keys, and make no useful struct. */
export const MOST_FIELDS = 1000;
/** About 200,000 years each way, which every engine's dates and timestamps hold. */
export const MOST_DAYS = 73_000_000;

export const isExactAsDouble = (value: bigint): boolean => BigInt(Number(value)) === value;

/** What the values of a column, or of one place inside it, have been so far. */
export class Shape {
  readonly kinds = new Set<Kind>();
  readonly fields = new Map<string, Shape>();
  element: Shape | undefined;
  hasHugeInteger = false;
  hasNanoseconds = false;
  hasFarYear = false;
  hasZone = false;

  static of(kind: Kind, element?: Shape): Shape {
    const shape = new Shape();
    shape.kinds.add(kind);
    shape.element = element;
    return shape;
  }

  add(value: GraphValue): void {
    if (value === null) return;
    this.kinds.add(kindOf(value));
    if (typeof value === 'bigint')
      this.hasHugeInteger ||= !Number.isSafeInteger(Number(value)) && !isExactAsDouble(value);
    if (!isTagged(value)) return;
    if (value[0] === 'list') {
      this.element ??= new Shape();
      for (const item of value[1]) this.element.add(item);
    } else if (value[0] === 'map') {
      for (const [key, item] of value[1]) this.#field(key)?.add(item);
    } else if (value[0] === 'date' || value[0] === 'local-datetime' || value[0] === 'zoned-datetime') {
      this.hasFarYear ||= Math.abs(value[1]) > MOST_DAYS;
      this.hasNanoseconds ||= (value[2] ?? 0) % 1000 !== 0;
      this.hasZone ||= value[0] === 'zoned-datetime' && (value[3] !== 0 || (value[4] ?? 'UTC') !== 'UTC');
    }
  }

  #field(name: string): Shape | undefined {
    if (!this.fields.has(name) && this.fields.size <= MOST_FIELDS) this.fields.set(name, new Shape());
    return this.fields.get(name);
  }
}
