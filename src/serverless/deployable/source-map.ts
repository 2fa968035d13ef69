/** As much of a source map as says where code came from. */
export interface SourceMap {
  sources: string[];
  mappings: string;
}

/** A column of generated code and, if it has an origin, that source's index, line and column. All count from 0. */
export type Segment = [column: number] | [column: number, source: number, line: number, sourceColumn: number];

export const BASE64 = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/** The segments of each generated line. */
export function decode(mappings: string): Segment[][] {
  let [source, line, sourceColumn] = [0, 0, 0];
  return mappings.split(";").map((text) => {
    let column = 0;
    return text.split(",").filter(Boolean).map((segment): Segment => {
      const steps = numbersIn(segment);
      column += steps[0];
      return steps.length < 4 ? [column] : [column, source += steps[1], line += steps[2], sourceColumn += steps[3]];
    });
  });
}

/** Each digit has five bits of a number, lowest first, and a sixth that says that more follow. Bit 0 is the sign. */
function numbersIn(segment: string): number[] {
  const numbers: number[] = [];
  for (let index = 0, bits = 0, shift = 0; index < segment.length; index++) {
    const digit = BASE64.indexOf(segment[index]);
    bits |= (digit & 31) << shift;
    shift += 5;
    if (digit & 32) continue;
    numbers.push(bits & 1 ? -(bits >>> 1) : bits >>> 1);
    bits = shift = 0;
  }
  return numbers;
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
