import { type DataSourceConfig, fail } from '../../plugin/index.js';
import type { TableName } from './client/regions.js';
import type { HBaseParams } from './params.js';

/** The path is `[alias:][namespace:]table`, and the runtime has taken off the alias. */
export function tableNameOf({ table, params }: DataSourceConfig<HBaseParams>): TableName {
  const colon = table.indexOf(':');
  const [prefix, name] = [table.slice(0, Math.max(0, colon)), table.slice(colon + 1)];
  if (prefix && params.namespace && prefix !== params.namespace) {
    fail('invalid-path', `the path names the namespace ${prefix}, and the option names ${params.namespace}`, {
      hint: `give only one; or, if ${prefix} is meant as an alias, connect it first`,
    });
  }
  const namespace = prefix || params.namespace || 'default';
  if (!/^[\p{L}\p{Nd}_]+$/u.test(namespace) || !/^[\p{L}\p{Nd}_][\p{L}\p{Nd}_.-]*$/u.test(name)) {
    fail('invalid-path', `${JSON.stringify(`${namespace}:${name}`)} is not the name of an HBase table`, {
      hint: 'write alias:table or alias:namespace:table, with letters, digits and _; a table may also have . and -',
    });
  }
  return { namespace, name };
}
