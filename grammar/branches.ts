import { fail } from '../src/errors/kolo-error.js';
import { MAX_NESTING } from './base-parser.js';
import type { Statement, StatementOf, Template } from './script-ast.js';

interface OpenIf {
  readonly start: StatementOf<'command'>;
  readonly branches: { readonly condition: Template | undefined; readonly body: Statement[] }[];
}

function conditionOf({ name, args, span }: StatementOf<'command'>): Template | undefined {
  const wanted = name.text === 'if' || name.text === 'elif' ? 1 : 0;
  if (args.length === wanted) return args[0];
  const hint = wanted ? `write: !${name.text} ''' :name == "value" ''';` : `end it with ; as in !${name.text};`;
  return fail('syntax', `!${name.text} takes ${wanted ? 'one condition' : 'no argument'}`, { span, hint });
}

/** Turns the flat commands `!if`, `!elif`, `!else` and `!fi` into a tree. */
export function nestBranches(statements: readonly Statement[]): Statement[] {
  const [top, open]: [Statement[], OpenIf[]] = [[], []];
  const currentBody = (): Statement[] => open.at(-1)?.branches.at(-1)?.body ?? top;
  for (const statement of statements) {
    if (statement.kind !== 'command' || !/^(?:if|then|elif|else|fi)$/.test(statement.name.text)) {
      currentBody().push(statement);
      continue;
    }
    const [word, condition, { span }] = [statement.name.text, conditionOf(statement), statement];
    if (word === 'if' && open.push({ start: statement, branches: [] }) > MAX_NESTING) {
      fail('too-deep', `!if is nested more than ${MAX_NESTING} levels deep`, { span });
    }
    const { start, branches } = open.at(-1) ?? fail('syntax', `!${word} has no !if before it`, { span });
    if (word === 'fi') {
      open.pop();
      currentBody().push({ kind: 'if', branches, span: start.span });
    } else if (word !== 'then') {
      if (branches.length > 0 && !branches.at(-1)?.condition) fail('syntax', `!${word} cannot follow !else`, { span });
      branches.push({ condition, body: [] });
    }
  }
  const unclosed = open.at(-1)?.start;
  return unclosed ? fail('syntax', 'this !if is never closed', { span: unclosed.span, hint: 'end it with !fi;' }) : top;
}
