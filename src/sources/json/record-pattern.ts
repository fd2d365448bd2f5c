import type { DataType } from '../../plugin/index.js';
import { toByteText } from '../files/text/cursor.js';
import { escapeForPattern, hasForm } from '../files/text/forms.js';
import type { DatetimeFormats } from '../files/text/scalars.js';
import type { Json, JsonObject } from './parser.js';
import { valueForms } from './value-forms.js';

/** How the values at one place in the records have been written. */
interface Shape {
  /** Undefined when it is being inferred, or the schema leaves the field out. */
  readonly type: DataType | undefined;
  readonly candidates: readonly string[];
  readonly forms: Set<string>;
  element?: Shape;
  /** In the order that objects give them. A fixed order is what rules out a repeated key. */
  members?: Map<string, Shape>;
}

/** Compiling a pattern takes time, so records that keep differing are left to the parser. */
const MOST_COMPILATIONS = 200;
const MOST_SHAPES = 2000;

/** Learns how one file writes its records, and makes a pattern for those that are written the same way. */
export class RecordShapes {
  readonly #root: Shape;
  #shapeCount = 0;
  #compilations = 0;
  #changed = false;
  #source: string | undefined;

  constructor(
    declared: DataType | undefined,
    private readonly formats: DatetimeFormats,
  ) {
    this.#root = this.#newShape(declared);
  }

  /** Takes in a sound record. False if one of its values has no form. */
  learn(record: JsonObject): boolean {
    return this.#learn(this.#root, record);
  }

  /** A pattern for one record, in which `blanks` may come between tokens. */
  source(blanks: string): string | undefined {
    if (this.#changed && this.#compilations++ < MOST_COMPILATIONS) this.#source = objectSource(this.#root, blanks);
    this.#changed = false;
    return this.#source;
  }

  #newShape(type: DataType | undefined): Shape {
    this.#shapeCount++;
    return { type, candidates: valueForms(type, this.formats), forms: new Set() };
  }

  #learn(shape: Shape, value: Json): boolean {
    if (value.kind === 'null') return true;
    const { type } = shape;
    let known = true;
    if (value.kind === 'object') {
      if (type && type.kind !== 'struct') return false;
      known = this.#learnMembers(shape, value);
    } else if (value.kind === 'array') {
      if (type && type.kind !== 'array') return false;
      this.#changed ||= !shape.element;
      shape.element ??= this.#newShape(type?.element);
      for (const item of value.items) known = this.#learn(shape.element, item) && known;
    } else {
      const form = shape.candidates.find((source) => hasForm(value.raw, source));
      if (!form) return false;
      this.#changed ||= !shape.forms.has(form);
      shape.forms.add(form);
    }
    return known;
  }

  #learnMembers(shape: Shape, { members }: JsonObject): boolean {
    const shapes = shape.members ?? new Map<string, Shape>();
    this.#changed ||= !shape.members;
    shape.members = shapes;
    let known = true;
    for (const [name, member] of members) {
      let inner = shapes.get(name);
      if (!inner) {
        if (this.#shapeCount >= MOST_SHAPES) return false;
        const fields = shape.type?.kind === 'struct' ? shape.type.fields : [];
        inner = this.#newShape(fields.find((field) => field.name === name)?.type);
        shapes.set(name, inner);
        this.#changed = true;
      }
      known = this.#learn(inner, member) && known;
    }
    if (this.#compilations < MOST_COMPILATIONS) this.#reorder(shapes, members);
    return known;
  }

  /** Puts the keys that one object has in its order, and leaves the others where they are. */
  #reorder(shapes: Map<string, Shape>, members: ReadonlyMap<string, Json>): void {
    const [current, given] = [[...shapes.keys()], members.keys()];
    const ordered = current.map((name): string => (members.has(name) ? (given.next().value ?? name) : name));
    if (ordered.every((name, index) => name === current[index])) return;
    this.#changed = true;
    for (const name of ordered) {
      const shape = shapes.get(name);
      if (shape && shapes.delete(name)) shapes.set(name, shape);
    }
  }
}

function objectSource({ members = new Map() }: Shape, blanks: string): string {
  const after = `${blanks}(?:,${blanks}(?=")|(?=\\}))`;
  const sources = [...members].map(([name, shape]: [string, Shape]) => {
    const key = escapeForPattern(toByteText(JSON.stringify(name)));
    return `(?:${key}${blanks}:${blanks}${valueSource(shape, blanks)}${after}|)`;
  });
  return `\\{${blanks}${sources.join('')}\\}`;
}

function valueSource(shape: Shape, blanks: string): string {
  const choices = [...shape.forms];
  if (shape.members) choices.push(objectSource(shape, blanks));
  if (shape.element) {
    const after = `${blanks}(?:,${blanks}(?![\\]\\s])|(?=\\]))`;
    choices.push(`\\[${blanks}(?:${valueSource(shape.element, blanks)}${after})*\\]`);
  }
  return `(?:${[...choices, 'null'].join('|')})`;
}
