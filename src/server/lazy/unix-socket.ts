/**
 * Removes the socket that a killed process has left behind. One that is still listened on is refused, and so is a file
 * of any other kind: Bun would replace either.
 */
export async function clearSocketPath(path: string, process: NodeJS.Process): Promise<void> {
  const fs = process.getBuiltinModule("node:fs");
  const stats = fs.lstatSync(path, { throwIfNoEntry: false });
  if (!stats) return;
  if (!stats.isSocket()) throw new Error("a file that is not a socket is there");
  const refusal = await new Promise<NodeJS.ErrnoException | undefined>((resolve) => {
    const client = process.getBuiltinModule("node:net").connect(path).on("error", resolve).on("connect", () => {
      client.destroy();
      resolve(undefined);
    });
  });
  if (!refusal) throw Object.assign(new Error("another server answers there"), { code: "EADDRINUSE" });
  if (refusal.code !== "ECONNREFUSED" && refusal.code !== "ENOENT") throw refusal;
  fs.rmSync(path, { force: true });
}
