import { type DataSourceConfig, fail, type SourceContext } from '../../plugin/index.js';
import { labelPattern, parseLabels, quote, unquote } from './cypher.js';
import type { neo4jParams } from './params.js';

export type End = 'source' | 'target';
export const ENDS: readonly End[] = ['source', 'target'];

export interface Nodes {
  readonly kind: 'labels';
  readonly labels: readonly string[];
}

export interface Relationships extends Readonly<Record<End, readonly string[]>> {
  readonly kind: 'relationship';
  readonly type: string;
}

/** What a statement loads or saves. */
export type Subject = Nodes | Relationships | { readonly kind: 'query'; readonly query: string };

export function subjectOf(config: DataSourceConfig<typeof neo4jParams>, context: SourceContext): Subject {
  const { labels, relationship, query } = config.params;
  if ([labels, relationship, query].filter((option) => option !== undefined).length !== 1)
    fail('invalid-option', 'neo4j needs exactly one of the options labels, relationship and query', {
      hint: 'for example: labels=":Person"',
    });
  if (query?.trim() === '') fail('invalid-option', 'the option query is empty');
  if (config.connection !== undefined && config.table !== '')
    context.warn(`"${config.table}" in the path has no effect: the options choose the database and the labels`);
  if (relationship === undefined) {
    const stray = [...config.options.keys()].find((name) => /^relationship\./i.test(name));
    if (stray) context.warn(`the option ${stray} has no effect without relationship`);
    return query === undefined ? { kind: 'labels', labels: parseLabels(labels, 'labels') } : { kind: 'query', query };
  }
  const labelsOf = (end: End): string[] =>
    parseLabels(config.params[`relationship.${end}.labels`], `relationship.${end}.labels`);
  const type = unquote(relationship.trim().replace(/^:/, ''));
  return { kind: 'relationship', type, source: labelsOf('source'), target: labelsOf('target') };
}

/** A pattern that binds `n`, or `source`, `rel` and `target`. */
export function patternOf(subject: Nodes | Relationships): string {
  if (subject.kind === 'labels') return `(n${labelPattern(subject.labels)})`;
  return `(source${labelPattern(subject.source)})-[rel:${quote(subject.type)}]->(target${labelPattern(subject.target)})`;
}

/** For messages: `:Person nodes`. */
export const describe = (subject: Nodes | Relationships): string =>
  subject.kind === 'labels' ? `:${subject.labels.join(':')} nodes` : `${subject.type} relationships`;
