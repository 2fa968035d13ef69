import { labelOf, layOut, type Report } from "./report.ts";

/** The typical runs in the Trace Event format, which Perfetto opens: a process for each, with its parts on the top track. */
export function toTrace({ results }: Report): object {
  const traceEvents = results.flatMap((result, index) => {
    const pid = index + 1;
    const slice = (name: string, cat: string, tid: number, start: number, duration: number) => ({
      ph: "X",
      name,
      cat,
      pid,
      tid,
      ts: start * 1000,
      dur: Math.max(0, duration) * 1000,
    });
    const { starts } = layOut(result);
    const parts = result.parts.map(({ name, typical }, part) => slice(name, "part", 0, starts[part], typical));
    // Slices on one track may not overlap in part, so each step takes the first track that is free.
    const freeAt: number[] = [];
    const steps = result.steps.filter(({ kind, parent }) => kind !== "phase" || parent >= 0).map(
      ({ name, kind, start, duration }) => {
        const free = freeAt.findIndex((end) => end <= start);
        const track = free < 0 ? freeAt.length : free;
        freeAt[track] = start + duration;
        return slice(name, kind, track + 1, start, duration);
      },
    );
    return [{ ph: "M", name: "process_name", pid, args: { name: labelOf(result) } }, ...parts, ...steps];
  });
  return { traceEvents, displayTimeUnit: "ms" };
}
