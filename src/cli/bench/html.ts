import { coldStartOf, labelOf, layOut, type Report, type Result } from "./report.ts";
import type { Summary } from "./statistics.ts";
import { findings } from "./terminal.ts";

const STYLE = `
:root { color-scheme: light dark; --ink: #1c2321; --soft: #5b6662; --paper: #fff; --rule: #dfe5e2; --host: #8b9893; --run: #1f8a58; --request: #2f6fd0 }
@media (prefers-color-scheme: dark) {
  :root { --ink: #e6ece9; --soft: #9aa8a2; --paper: #141917; --rule: #2c3532; --host: #6d7a75; --run: #45c488; --request: #6ea4f5 }
}
body { margin: 2rem auto; padding: 0 1rem; max-width: 62rem; font: 15px/1.5 system-ui, sans-serif; color: var(--ink); background: var(--paper) }
h1 { margin-bottom: 0; overflow-wrap: anywhere } h2 { margin-top: 2.5rem } p, thead { color: var(--soft) }
section { overflow-x: auto }
table { width: 100%; margin-bottom: 1rem; border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .5rem; border-bottom: 1px solid var(--rule); text-align: right; font-weight: normal; white-space: nowrap }
th:first-child { width: 14rem; text-align: left; white-space: normal } tfoot > tr > * { font-weight: 600 }
.lane { width: 45%; min-width: 8rem } .lane i { display: block; height: .8rem; min-width: 2px; border-radius: 2px; background: var(--run) }
.lane .host { background: var(--host) } .lane .request { background: var(--request) }`;

/** One page with no script and nothing to fetch. */
export function toHtml({ entry, date, machine, results }: Report): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Cold start of ${escape(entry)}</title>
<style>${STYLE}</style>
<h1>Cold start of ${escape(entry)}</h1>
<p>${escape(date)} · ${escape(machine)} · Milliseconds. The bars are the typical run: the one with the middle total.</p>
${results.map((result) => section(result, coldStartOf(result, results))).join("\n")}
</html>
`;
}

function section(result: Result, cold: Result | undefined): string {
  const { parts, total, slowest } = result;
  const { starts, whole } = layOut(result);
  const percent = (milliseconds: number) => `${(Math.max(0, milliseconds) / whole * 100).toFixed(2)}%`;
  const row = (name: string, { median, p95, spread }: Summary, typical?: number, bar = "") =>
    `<tr><th scope="row">${escape(name)}${
      [median, p95, spread, typical].map((cell) => `<td>${cell?.toFixed(2) ?? ""}`).join("")
    }<td class="lane">${bar}`;
  const head = (title: string, last = "") =>
    `<thead><tr><th>${title}<th>median<th>p95<th>spread<th>${last}<td></thead>`;
  const rows = parts.map((part, index) => {
    const kind = part.name === "first request" ? "request" : /runtime|imports|restore/.test(part.name) ? "host" : "run";
    const style = `margin-left:${percent(starts[index])};width:${percent(part.typical)}`;
    return row(part.name, part, part.typical, `<i class="${kind}" style="${style}"></i>`);
  });
  const steps = slowest.map((step) =>
    row(`${step.name} (${step.kind})`, step, undefined, `<i style="width:${percent(step.median)}"></i>`)
  );
  return `<section>
<h2>${escape(labelOf(result))}: ${total.median.toFixed(1)} ms</h2>
<table>${head(`Part, over ${result.totals.length} runs`, "typical")}
${rows.join("\n")}
<tfoot>${row("total", total, whole)}</table>
${steps.length ? `<table>${head("Slowest steps")}\n${steps.join("\n")}</table>` : ""}
<ul>${findings(result, cold).map((line) => `<li>${escape(line)}`).join("")}</ul>
</section>`;
}

function escape(text: string): string {
  return text.replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
}
