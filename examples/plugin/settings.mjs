// A source for files of `key=value` lines. Run it with:
//   kolo run examples/plugin/settings.ksql --plugin examples/plugin/settings.mjs

import { existsSync } from 'node:fs';
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { defineSource, fail, tableFromRows } from 'kolo';

const fileOf = ({ params, table }, context) => context.resolvePath(join(params.folder, `${table}.conf`));

export default defineSource({
  shortFormat: 'settings',
  fullFormat: 'com.example.settings',
  dbSplitter: ':',
  description: 'Files of key=value lines, as the columns key and value.',
  params: {
    folder: { type: 'string', default: '.', description: 'Where the .conf files are.' },
    trim: { type: 'boolean', default: true, only: 'load', description: 'Drop spaces around keys and values.' },
  },

  sourceInfo: ({ params, table }) => ({ sourceType: 'settings', db: params.folder, table }),

  async load(config, context) {
    const lines = (await readFile(fileOf(config, context), 'utf8')).split(/\r?\n/);
    const rows = lines.flatMap((line, index) => {
      if (line.trim() === '') return [];
      const pair =
        /^(.*?)=(.*)$/s.exec(line) ?? fail('malformed-record', `${config.table}.conf:${index + 1}: no = sign`);
      return [pair.slice(1).map((part) => (config.params.trim ? part.trim() : part))];
    });
    return tableFromRows('key string, value string', rows);
  },

  async save(input, config, context) {
    const file = fileOf(config, context);
    const exists = existsSync(file);
    if (exists && config.mode === 'ignore') return { rows: 0, skipped: true };
    if (exists && config.mode === 'errorIfExists') fail('already-exists', `${config.table}.conf exists already`);

    let text = exists && config.mode === 'append' ? (await readFile(file, 'utf8')).replace(/[^\n]$/, '$&\n') : '';
    for await (const batch of input) {
      for (const { key, value } of batch) {
        const fits = key != null && value != null && !/[=\r\n]/.test(key) && !/[\r\n]/.test(value);
        text += fits ? `${key}=${value}\n` : fail('invalid-value', 'each row needs a key and a value, on one line');
      }
    }
    // Renaming a finished file leaves the old one whole if anything fails before.
    await mkdir(dirname(file), { recursive: true });
    await writeFile(`${file}.new`, text);
    await rename(`${file}.new`, file);
    return undefined;
  },
});
