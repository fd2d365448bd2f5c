import type { Star } from '../../grammar/query-ast.js';
import { sameName } from '../data/types.js';
import { fail } from '../errors/kolo-error.js';
import { didYouMean } from '../errors/suggest.js';
import { fieldAt } from '../functions/families/structs.js';
import type { Clause } from './clause.js';
import { type Binding, hasQualifier, Scope, visible } from './scope.js';

function candidates({ qualifier, span }: Star, { input, scope, label }: Clause): readonly Binding[] {
  const [first] = qualifier;
  if (!input) fail('invalid-query', `* is not allowed in ${label}`, { span });
  if (!first) return visible(input);
  const inTable = qualifier.length === 1 ? input.filter((binding) => hasQualifier(binding, first.text)) : [];
  if (inTable.length > 0) return inTable;
  const struct = scope.find(qualifier);
  if (struct?.type.kind === 'struct')
    return struct.type.fields.map(({ name }, index) => ({ name, expr: fieldAt(struct, index) }));
  const hint = didYouMean(
    first.text,
    input.flatMap((binding) => binding.qualifier ?? []),
    'tables here',
  );
  return fail('unknown-table', `${qualifier.map(({ text }) => text).join('.')} is neither a table nor a struct`, {
    span,
    hint,
  });
}

/** The columns of `*`, `table.*` or `struct.*`, less those after `except`. */
export function expandStar(star: Star, clause: Clause): readonly Binding[] {
  const bindings = candidates(star, clause);
  const reachable = bindings.map((binding) => ({ ...binding, isHidden: false }));
  const excluded = star.except.map(({ parts, span }) => {
    const expr = Scope.EMPTY.with(reachable).resolve(parts);
    const name = parts.at(-1)?.text ?? '';
    const binding = bindings.find((each) => each.expr === expr && sameName(each.name, name));
    return binding ?? fail('not-supported', 'a field after * except is not supported', { span });
  });
  return bindings.filter((binding) => !excluded.includes(binding));
}
