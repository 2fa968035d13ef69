import { type Share, timeOf, totalOf } from "./costs.ts";
import { coldStartOf, labelOf, layOut, type Report, type Result } from "./report.ts";
import type { Summary } from "./statistics.ts";
import { dearestImports, findings, titleOf } from "./terminal.ts";

const STYLE = `
:root { color-scheme: light dark; --ink: #1c2321; --soft: #5b6662; --paper: #fff; --rule: #dfe5e2; --host: #8b9893; --run: #1f8a58; --request: #2f6fd0 }
@media (prefers-color-scheme: dark) {
  :root { --ink: #e6ece9; --soft: #9aa8a2; --paper: #141917; --rule: #2c3532; --host: #6d7a75; --run: #45c488; --request: #6ea4f5 }
}
body { margin: 2rem auto; padding: 0 1rem; max-width: 62rem; font: 15px/1.5 system-ui, sans-serif; color: var(--ink); background: var(--paper) }
h1 { margin-bottom: 0; overflow-wrap: anywhere } h2 { margin-top: 2.5rem } p, thead { color: var(--soft) }
section { overflow-x: auto } li { margin: .25rem 0; overflow-wrap: anywhere } h3 { margin-bottom: 0; font-size: 1rem }
code { padding: 0 .2em; border-radius: 3px; background: var(--rule) }
table { width: 100%; margin-bottom: 1rem; border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .5rem; border-bottom: 1px solid var(--rule); text-align: right; font-weight: normal; white-space: nowrap }
th:first-child { width: 14rem; text-align: left; white-space: normal; overflow-wrap: anywhere } tfoot > tr > * { font-weight: 600 }
.lane { width: 45%; min-width: 8rem } .lane i { display: block; height: .8rem; min-width: 2px; border-radius: 2px; background: var(--run) }
.lane .host { background: var(--host) } .lane .request { background: var(--request) }
.split i { float: left; min-width: 0; border-radius: 0 } .key { font-size: .85em; text-align: left }
.key i { display: inline-block; width: .7em; height: .7em; margin: 0 .3em 0 .6em; background: var(--run) } .key .host { background: var(--host) }
@media (max-width: 40rem) {
  body { font-size: 13px } th, td { padding: .2rem .25rem } th:first-child { width: auto; min-width: 5.5rem } .lane { width: 20%; min-width: 3rem } .key { visibility: hidden; max-width: 0 }
  .timings tr > :nth-child(4) { display: none }
}`;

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
${adviceList(result)}
<table class="timings">${head(`Part, over ${result.totals.length} runs`, "typical")}
${rows.join("\n")}
<tfoot>${row("total", total, whole)}</table>
${importsTable(dearestImports(result, 25))}
${steps.length ? `<table class="timings">${head("Slowest steps")}\n${steps.join("\n")}</table>` : ""}
<ul>${findings(result, cold).map((line) => `<li>${escape(line)}`).join("")}</ul>
</section>`;
}

function adviceList({ advice }: Result): string {
  const items = advice.map(({ text }) => `<li>${escape(text).replace(/`([^`]+)`/g, "<code>$1</code>")}`);
  return items.length ? `<h3>What to do, by gain</h3>\n<ol>${items.join("\n")}</ol>` : "";
}

function importsTable(imports: readonly Share[]): string {
  if (!imports.length) return "";
  const longest = Math.max(...imports.map(timeOf));
  const width = (milliseconds: number) => `style="width:${Math.floor(milliseconds / longest * 1000) / 10}%"`;
  const rows = imports.map((share) =>
    `<tr><th scope="row">${escape(titleOf(share))}${
      [share.compiling, share.evaluating, timeOf(share)].map((cell) => `<td>${cell.toFixed(2)}`).join("")
    }<td class="lane split"><i class="host" ${width(share.compiling)}></i><i ${width(share.evaluating)}></i>`
  );
  const key = '<td class="key"><i class="host"></i>compile <i></i>evaluate';
  return `<table><thead><tr><th>Imports<th>compile<th>evaluate<th>both${key}</thead>
${rows.join("\n")}
<tfoot><tr><th scope="row">imports<td><td><td>${totalOf(imports).toFixed(2)}<td></table>`;
}

function escape(text: string): string {
  return text.replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
}
