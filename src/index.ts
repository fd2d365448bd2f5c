export type { ErrorDetails, Excerpt } from './errors/kolo-error.js';
export type { ChainLink, Location, SourceText, Span } from './errors/span.js';
export * from './plugin/index.js';
export type * from './runtime/api.js';
export { openSession } from './runtime/session.js';
