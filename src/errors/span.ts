/** A script, or any other text that errors point into. */
export interface SourceText {
  /** The file name, or a label such as `<script>`. */
  readonly name: string;
  readonly text: string;
}

/** A range of UTF-16 offsets; `end` is exclusive. */
export interface Span {
  readonly source: SourceText;
  readonly start: number;
  readonly end: number;
}

/** A place in a script or a data file. Lines and columns count from 1. */
export interface Location {
  readonly file: string;
  readonly line: number;
  readonly column?: number;
}

export function joinSpans(first: Span, last: Span): Span {
  return { source: first.source, start: first.start, end: Math.max(first.end, last.end) };
}

export function spanText({ source, start, end }: Span): string {
  return source.text.slice(start, end);
}

/** The line on which a span starts, and the span's offset within that line. */
export function lineAt({ source, start }: Span): { number: number; text: string; offset: number } {
  const earlier = source.text.slice(0, start).split(/\r\n?|\n/);
  const head = earlier.at(-1) ?? '';
  const [tail = ''] = source.text.slice(start).split(/[\r\n]/, 1);
  return { number: earlier.length, text: head + tail, offset: head.length };
}

export function locate(span: Span): Required<Location> {
  const { number, text, offset } = lineAt(span);
  return { file: span.source.name, line: number, column: [...text.slice(0, offset)].length + 1 };
}

export function formatLocation({ file, line, column }: Location): string {
  return column === undefined ? `${file}:${line}` : `${file}:${line}:${column}`;
}
