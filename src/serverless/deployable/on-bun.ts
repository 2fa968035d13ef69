import type { Namespace } from "./bindings.ts";
import { type Chunk, type Index, link } from "./linker.ts";

/** How many times as long code must run before it is compiled to machine code, and for how many milliseconds. */
const [RELUCTANCE, RELUCTANT_FOR] = [8, 500];

/** Evaluates a deployable's entry on Bun, whose `require` takes a chunk's bytecode from the file beside it. */
export function loadOnBun(index: Index): Promise<Namespace> {
  const meta = index.meta as ImportMeta & { require(path: string): Chunk };
  delayJit();
  return link(index, (path) => meta.require(path))(index.chunks[0]);
}

/** Most of a start runs once, so compiling it to machine code costs more than it gains. An older Bun has no such setting. */
function delayJit(): void {
  const { unsafe }: { unsafe: { setJITPolicy?(scale: number): void } } = Reflect.get(globalThis, "Bun");
  if (!unsafe.setJITPolicy) return;
  unsafe.setJITPolicy(RELUCTANCE);
  const timer = setTimeout(() => unsafe.setJITPolicy!(1), RELUCTANT_FOR) as unknown as { unref(): void };
  timer.unref();
}
