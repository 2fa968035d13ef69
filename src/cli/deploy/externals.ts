// Packages that are not bundled are copied, with all that they depend on, into the deployable's own node_modules.
import { cpSync, existsSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { basename, join } from "node:path";
import { CommandError } from "../command.ts";
import { ancestorsOf, findPackage } from "../project.ts";

/** Files that hold variables or credentials, wherever they are. */
export const PRIVATE_FILE =
  /^(\.env([._~-].*)?|.*\.env(\.(local|dev|development|test|staging|prod|production))?|\.envrc|\.dev\.vars(\..*)?|\.npmrc|\.yarnrc(\.yml)?|\.netrc|\.git|\.aws|\.ssh)$/;

interface Descriptor {
  readonly dependencies?: object;
  readonly optionalDependencies?: object;
  readonly peerDependencies?: object;
}

function descriptorOf(folder: string): Descriptor {
  const path = join(folder, "package.json");
  return existsSync(path) ? JSON.parse(readFileSync(path, "utf8").replace(/^\ufeff/, "")) : {};
}

/** Whether a package has a native addon: its own, or one in an optional package for this platform. */
export function hasAddon(folder: string): boolean {
  const forPlatforms = Object.keys(descriptorOf(folder).optionalDependencies ?? {})
    .filter((name) => /linux|darwin|win32|bsd/.test(name)).flatMap((name) => findPackage(name, folder) ?? []);
  return [folder, ...forPlatforms].some(holdsAddon);
}

function holdsAddon(folder: string): boolean {
  return readdirSync(folder, { withFileTypes: true }).some((entry) =>
    entry.isDirectory()
      ? !/^(node_modules$|\.)/.test(entry.name) && holdsAddon(join(folder, entry.name))
      : entry.name.endsWith(".node")
  );
}

/** Copies packages, given as folders by name. A dependency goes at the top unless another version is in the way. */
export function copyPackages(packages: ReadonlyMap<string, string>, deployable: string): void {
  /** The original of each copy, by the copy's path. It grows as it is walked. */
  const copies = new Map([...packages].map(([name, folder]) => [join(deployable, "node_modules", name), folder]));
  for (const [copy, original] of copies) {
    const filter = (path: string) =>
      path === original ||
      (basename(path) !== "node_modules" && !PRIVATE_FILE.test(basename(path)) && existsSync(path));
    cpSync(original, copy, { recursive: true, dereference: true, filter });
    for (const [name, folder] of dependenciesOf(original)) {
      const seen = ancestorsOf(copy).map((above) => copies.get(join(above, "node_modules", name))).find(Boolean);
      if (seen !== folder) copies.set(join(seen ? copy : deployable, "node_modules", name), folder);
    }
  }
}

function dependenciesOf(folder: string): [name: string, folder: string][] {
  const { dependencies = {}, optionalDependencies = {}, peerDependencies } = descriptorOf(folder);
  return Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies }).flatMap(
    (name): [string, string][] => {
      const found = findPackage(name, folder);
      if (found) return [[name, realpathSync(found)]];
      if (!(name in dependencies) || name in optionalDependencies) return [];
      throw new CommandError(
        `${basename(folder)} depends on ${name}, which is not installed`,
        "Install the project's dependencies.",
      );
    },
  );
}
