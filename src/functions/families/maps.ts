import { compareValues } from '../../data/compare.js';
import { arrayType, BOOLEAN, type MapType, mapType } from '../../data/types.js';
import type { MapEntry, Value } from '../../data/values.js';
import { fail } from '../../errors/kolo-error.js';
import type { Expr } from '../../plan/expression.js';
import { call } from '../build.js';
import { cast } from '../cast/cast.js';
import { checkOrderable, mismatch, widerType } from '../coercion.js';
import { type FunctionDefinition, generic, native } from '../definition.js';
import { arrayTypeOf } from './arrays.js';
import { entriesOf } from './generators.js';
import { checkedMap } from './structs.js';

const mapTypeOf = (expr: Expr, name: string): MapType =>
  expr.type.kind === 'map' ? expr.type : mismatch(`the argument of ${name}`, 'a map', expr);

const sideFunction = (side: 'key' | 'value'): FunctionDefinition =>
  generic({
    usage: `map_${side}s(map)`,
    about: `The ${side}s, as an array.`,
    bind([map], { name }) {
      const js = (entries: readonly MapEntry[]): Value => entries.map(([key, value]) => (side === 'key' ? key : value));
      return call({ name, js, duckdb: native(name) }, [map], arrayType(mapTypeOf(map, name)[side]));
    },
  });

export const mapFunctions: readonly FunctionDefinition[] = [
  sideFunction('key'),
  sideFunction('value'),
  generic({
    usage: 'map_entries(map)',
    about: 'The entries, as an array of structs.',
    bind: ([map]) => entriesOf(map),
  }),
  generic({
    usage: 'map_contains_key(map, key)',
    about: 'Whether the map has the key.',
    bind([map, key], { name }) {
      const type = mapTypeOf(map, name);
      const keyType =
        (key.type.kind !== 'void' && widerType(type.key, key.type, false)) ||
        mismatch('the key', String(type.key), key);
      const js = (entries: readonly MapEntry[], wanted: Value): boolean =>
        entries.some((entry) => compareValues(entry[0], wanted) === 0);
      return call({ name, js }, [cast(map, mapType(keyType, type.value)), cast(key, keyType)], BOOLEAN);
    },
  }),
  generic({
    usage: 'map_from_arrays(keys, values)',
    about: 'A map from two arrays of the same length.',
    bind([keys, values], { name }) {
      const type = mapType(arrayTypeOf(keys, name).element, arrayTypeOf(values, name).element);
      checkOrderable(type.key, 'key a map by');
      const js = (firsts: readonly Value[], seconds: readonly Value[]): Value => {
        if (firsts.length !== seconds.length) fail('invalid-value', `${name} takes two arrays of the same length`);
        return checkedMap(
          firsts.map((key, index) => [key, seconds[index] ?? null]),
          type,
        );
      };
      return call({ name, js }, [keys, values], type);
    },
  }),
];
