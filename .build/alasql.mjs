// alasql as the bundles hold it: its browser build, which requires neither fs nor react-native, with one change.
// Building its whole parser table takes most of its loading time, so each state is built when it is first reached.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './paths.mjs';

const FILE = join(root, 'node_modules/alasql/dist/alasql.min.js');

/** Runs in the bundle. A state that has been built hides the proxy, so later look-ups cost nothing extra. */
const lazyTable = (builders) =>
  Object.create(
    new Proxy(builders, {
      get: (_, state, table) => Object.defineProperty(table, state, { value: builders[state]?.() })[state],
    }),
  );

/** Splits a list of expressions that hold no strings, as the table's do not. */
function splitList(list) {
  const items = [''];
  let depth = 0;
  for (const character of list) {
    depth += '([{'.includes(character) - ')]}'.includes(character);
    if (character === ',' && depth === 0) items.push('');
    else items[items.length - 1] += character;
  }
  return items;
}

export function alasqlSource() {
  const source = readFileSync(FILE, 'utf8');
  const [, before, states, after] = /^(.*?,table:)\[([\w$,:()[\]{}\s]+)\](,defaultActions:.*)$/s.exec(source) ?? [];
  if (!states) throw new Error("alasql's parser table has changed its form; see .build/alasql.mjs");
  return `${before}(${lazyTable})([${splitList(states).map((state) => `()=>(${state})`)}])${after}`;
}

export const alasqlPlugin = {
  name: 'alasql',
  setup(build) {
    build.onResolve({ filter: /^alasql$/ }, () => ({ path: FILE }));
    build.onLoad({ filter: /alasql\.min\.js$/ }, () => ({ contents: alasqlSource() }));
  },
};
