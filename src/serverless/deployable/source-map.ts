/** As much of a source map as says where code came from. */
export interface SourceMap {
  sources: string[];
  names?: string[];
  mappings: string;
}

/** A column of generated code and, if it has an origin, that source's index, line, column and name. All count from 0. */
export type Segment =
  | [column: number]
  | [column: number, source: number, line: number, sourceColumn: number, name?: number];

export const BASE64 = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/**
 * The segments of each generated line. Each number is a step from the same field of the segment before. Each digit has
 * five bits of a number, lowest first, and a sixth that says that more follow. Bit 0 of a number is its sign.
 */
export function decode(mappings: string): Segment[][] {
  const fields = [0, 0, 0, 0, 0];
  return mappings.split(";").map((text) => {
    const segments: Segment[] = [];
    fields[0] = 0;
    for (let index = 0, field = 0, bits = 0, shift = 0; index < text.length; index++) {
      const digit = BASE64.indexOf(text[index]);
      bits |= (digit & 31) << shift;
      shift += 5;
      if (digit & 32) continue;
      fields[field++] += bits & 1 ? -(bits >>> 1) : bits >>> 1;
      bits = shift = 0;
      if (index + 1 < text.length && text[index + 1] !== ",") continue;
      segments.push(fields.slice(0, field < 4 ? 1 : field) as Segment);
      field = 0;
      index++; // Past the comma.
    }
    return segments;
  });
}

/** The last segment of a line that starts at or before a column. */
export function segmentAt(segments: readonly Segment[] | undefined, column: number): Segment | undefined {
  let [low, high] = [0, segments?.length ?? 0];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (segments![middle][0] <= column) low = middle + 1;
    else high = middle;
  }
  return segments?.[low - 1];
}
