import { SCHEMA_FILE, schemaText } from "../config/schema-file.ts";

/** What differs between the applications that `vernal init` writes. */
export interface Target {
  /** The command that runs a script. */
  readonly task: string;
  readonly scripts: Readonly<Record<string, string>>;
  /** The body of `src/main.ts`, which has the manifest's `app` or, under a host, `hosted`. */
  readonly entry: { readonly imports?: string; readonly code: string };
  readonly dependencies?: Readonly<Record<string, string>>;
  readonly devDependencies?: Readonly<Record<string, string>>;
  files?(name: string): Record<string, string>;
}

/** By its path, since `npm:vernal` or `npx vernal` would ask the registry if it were not installed. */
const BIN = "node_modules/vernal/dist/src/cli/bin.js";

const SERVER = { code: "await app.main();" };

/** Tells an editor where the schema is. Each build brings that file up to date. */
const SCHEMA_COMMENT = `# yaml-language-server: $schema=./${SCHEMA_FILE}\n`;
const GREETING_SHAPE = { type: "object", entries: { word: { type: "string" } } };

const DOTENV = `import { dotenvFiles } from "vernal";

// The manifest holds application.yaml, but never .env. This reads it at start.
export const dotenv = dotenvFiles();
`;

const CLOUDFLARE_ON_NODE =
  `// The tests run on Node, which has no cloudflare: modules. These stand in for them; add what your code uses.
import { registerHooks } from "node:module";

const MODULES = {
  "cloudflare:workers": \`
    class Entrypoint {
      constructor(ctx, env) {
        this.ctx = ctx;
        this.env = env;
      }
    }
    export class DurableObject extends Entrypoint {}
    export class WorkerEntrypoint extends Entrypoint {}
    export class WorkflowEntrypoint extends Entrypoint {}
    export class RpcTarget {}
    export class RpcStub {}
    export const env = {};
    export const exports = {};
    export function waitUntil() {}
    export const withEnv = (_env, work) => work();\`,
  "cloudflare:workflows": "export class NonRetryableError extends Error {}",
  "cloudflare:email": "export class EmailMessage { constructor(from, to, raw) { Object.assign(this, { from, to, raw }); } }",
  "cloudflare:sockets": "export function connect() { throw new Error('Tests have no sockets: use standIn()'); }",
};

registerHooks({
  resolve(specifier, context, next) {
    if (!Object.hasOwn(MODULES, specifier)) return next(specifier, context);
    return { url: \`data:text/javascript,\${encodeURIComponent(MODULES[specifier])}\`, shortCircuit: true };
  },
});
`;

export const TARGETS: Readonly<Record<string, Target>> = {
  deno: {
    task: "deno task",
    entry: SERVER,
    scripts: {
      build: `deno run -A ${BIN} build --target deno`,
      dev: `deno run -A ${BIN} dev`,
      start: "deno task build && deno run --allow-net --allow-env --allow-read=. dist/index.js",
      // Deno cannot follow the declaration files of a package that is linked.
      test: `deno run -A ${BIN} build && deno test --no-check --allow-env src`,
    },
  },
  bun: {
    task: "bun run",
    entry: SERVER,
    scripts: {
      build: "bun --bun vernal build --target bun",
      dev: "bun --bun vernal dev",
      start: "bun run build && bun --no-env-file dist/index.js",
      test: "bun --bun vernal build && bun test",
    },
  },
  node: {
    task: "npm run",
    entry: SERVER,
    dependencies: { "@hono/node-server": "^2.0.0" },
    scripts: {
      build: "vernal build --target node --train /",
      dev: "vernal dev",
      start: "vernal build --target node --train / && node dist/index.js",
      test: "vernal build && node --test",
    },
  },
  workers: {
    task: "npm run",
    entry: { imports: 'import { worker } from "vernal/workers";\n', code: "export default worker(hosted);" },
    devDependencies: { wrangler: "^4.0.0" },
    scripts: {
      build: "vernal build --target workers",
      deploy: "vernal build --target workers && wrangler deploy --config dist/wrangler.json",
      dev: "vernal dev --runtime workerd",
      start: "vernal build --runtime workerd && wrangler dev",
      test: "vernal build --runtime workerd && node --import ./cloudflare-on-node.js --test",
    },
    files: (name) => ({
      "wrangler.json": json({
        name,
        main: "src/main.ts",
        compatibility_date: "2026-01-01",
        // So that wrangler, called by itself, never runs or deploys a stale manifest.
        build: {
          command: `node ${BIN} build --runtime workerd`,
          watch_dir: ["src", "application.yaml", "vernal.manifest.ts"],
        },
      }),
      "cloudflare-on-node.js": CLOUDFLARE_ON_NODE,
    }),
  },
  lambda: {
    task: "npm run",
    entry: {
      imports: 'import { lambda } from "vernal/lambda";\n',
      code: "export const handler = await lambda(hosted);",
    },
    devDependencies: { esbuild: "^0.28.0" },
    scripts: {
      build: "vernal build --target lambda --train /",
      // One plain file, with no cache, for a tool that does its own packaging.
      bundle:
        "vernal build && esbuild src/main.ts --bundle --minify --format=esm --platform=node --outfile=dist/index.mjs",
      test: "vernal build && node --test",
    },
  },
};

export function packageOf(
  { scripts, dependencies, devDependencies }: Target,
  { name, vernal }: { name: string; vernal: string },
): Record<"scripts" | "dependencies" | "devDependencies", Record<string, string>> {
  return {
    ...{ name, version: "0.1.0", private: true, type: "module" },
    scripts,
    dependencies: { ...dependencies, hono: "^4.8.0 || ^5.0.0", valibot: "^1.1.0", vernal },
    devDependencies: { "@types/node": "^24.0.0", ...devDependencies },
  };
}

export function templatesOf({ entry, files }: Target, name: string): Record<string, string> {
  return {
    ".gitignore": "node_modules/\ndist/\n.env\n.env.*\n.wrangler/\nvernal.snapshot.blob\n",
    "application.yaml": `${SCHEMA_COMMENT}greeting:\n  word: Hello\n`,
    "application-formal.yaml": `${SCHEMA_COMMENT}greeting:\n  word: Good day\n`,
    [SCHEMA_FILE]: schemaText({ settings: [{ prefix: "greeting", shape: GREETING_SHAPE }], keys: [], prefixes: [] }),
    "src/greeting.ts": GREETING,
    "src/greeting.test.ts": TEST,
    "src/main.ts": `${entry.imports ?? ""}import ${
      entry === SERVER ? "app" : "{ hosted }"
    } from "../vernal.manifest.ts";\n\n${entry.code}\n`,
    // pnpm runs no install script that it has not been told to.
    "pnpm-workspace.yaml": "allowBuilds:\n  esbuild: true\n  sharp: true\n  workerd: true\n",
    "tsconfig.json": json({
      compilerOptions: {
        strict: true,
        noEmit: true,
        target: "esnext",
        module: "nodenext",
        allowImportingTsExtensions: true,
        skipLibCheck: true,
        types: ["node"],
      },
    }),
    ...entry === SERVER && { "src/dotenv.ts": DOTENV },
    ...files?.(name),
  };
}

function json(value: object): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}

const GREETING = `import * as v from "valibot";
import { bean, settings } from "vernal";
import { routes } from "vernal/web";

const config = settings("greeting", v.object({ word: v.string() }));

export const greeter = bean({
  name: "greeter",
  needs: { config },
  create: ({ config }) => (name: string) => \`\${config.word}, \${name}!\`,
});

export const api = routes({
  name: "api",
  needs: { greet: greeter },
  mount: (app, { greet }) => app.get("/", (c) => c.text(greet(c.req.query("name") ?? "world"))),
});
`;

const TEST = `import assert from "node:assert/strict";
import { test } from "node:test";
import { testApplication } from "vernal/testing";
import application from "../vernal.manifest.ts";

test("greets in the words of the profile", async () => {
  const app = await testApplication(application, { profiles: ["formal"] });
  try {
    const response = await app.request("/?name=Ada");
    assert.equal(await response.text(), "Good day, Ada!");
  } finally {
    await app.close();
  }
});
`;
