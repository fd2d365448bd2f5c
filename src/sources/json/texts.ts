import { fail, type Row, type Schema } from '../../plugin/index.js';
import { toByteText } from '../files/text/cursor.js';
import { type Misfit, rowConverter } from './conversion.js';
import { JsonInference, MOST_FIELDS } from './inference.js';
import { type JsonOptions, jsonLoadParams } from './load-params.js';
import { JsonFault, type JsonObject, JsonParser } from './parser.js';

export type { JsonObject };

const DEFAULTS = Object.fromEntries(
  Object.entries(jsonLoadParams).map(([name, param]) => [name, 'default' in param ? param.default : undefined]),
) as JsonOptions;

/** JSON objects that are cells of a table, read as the `json` source reads records. */
export class JsonTexts {
  readonly #inference = new JsonInference(DEFAULTS);

  /** Undefined unless the text is one object. */
  parse(text: string): JsonObject | undefined {
    const parser = new JsonParser(toByteText(text), 0, DEFAULTS);
    try {
      const value = parser.value();
      return value.kind === 'object' && parser.peek() === '' ? value : undefined;
    } catch (error) {
      if (error instanceof JsonFault) return undefined;
      throw error;
    }
  }

  learn(object: JsonObject): void {
    this.#inference.add(object);
    if (this.#inference.fieldCount > MOST_FIELDS)
      fail('too-deep', `the objects have more than ${MOST_FIELDS} different keys`);
  }

  /** The schema that fits all that has been learnt. */
  get columns(): Schema {
    return this.#inference.columns;
  }

  converter(fields: Schema): (object: JsonObject) => Row {
    const convert = rowConverter(fields, DEFAULTS);
    return (object) => {
      const misfits: Misfit[] = [];
      const row = convert(object, misfits);
      return misfits[0] ? fail('malformed-record', misfits[0].reason) : row;
    };
  }
}
