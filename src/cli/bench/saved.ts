// Opens the results that `--json` saved, in this release or an earlier one.
import { readFileSync } from "node:fs";
import { CommandError } from "../command.ts";
import { beanAdvice } from "./advice.ts";
import { FORMAT, type Report, type Result } from "./report.ts";

interface Format1 extends Omit<Report, "format" | "results"> {
  readonly format: 1;
  readonly results: readonly Omit<Result, "imports" | "runtimeLoads" | "advice" | "globalScope">[];
}

export function openReport(path: string): Report {
  let report: Report | Format1 | null;
  try {
    report = JSON.parse(readFileSync(path, "utf8").replace(/^\ufeff/, ""));
  } catch (error) {
    throw new CommandError(
      `Cannot read ${path}: ${(error as { code?: string }).code ?? "it is not JSON"}`,
      "Save a run with --json.",
    );
  }
  if (Number(report?.format) > FORMAT) {
    throw new CommandError(`${path} has format ${report!.format}, which is newer than this Vernal`, "Upgrade Vernal.");
  }
  const isWhole = (report?.format === 1 || report?.format === FORMAT) && Array.isArray(report.results) &&
    report.results.every((result) => result?.totals?.length && result.totals.every(Number.isFinite));
  if (!isWhole) throw new CommandError(`${path} is not a saved benchmark`, "Save a run with --json.");
  return report!.format === 1 ? fromFormat1(report as Format1) : report as Report;
}

/** Format 1 did not split the imports, and all its advice was a list of beans. */
function fromFormat1(report: Format1): Report {
  const results = report.results.map((result) => ({
    ...result,
    imports: [],
    runtimeLoads: [],
    advice: (result.lazyCandidates ?? []).map(({ bean, gain }) =>
      beanAdvice([bean], gain, `make \`${bean}\` lazy, behind a provider`)
    ),
  }));
  return { ...report, format: FORMAT, results };
}
