// The reference application, written out once for each contender: 50 beans in a binary tree, one settings object and one
// route. Each module's default export is `{ fetch }`, or a function that gives the first response's body.

const BEANS = Array.from({ length: 50 }, (_, index) => 49 - index);

export const EXPECTED_BODY = '{"greeting":"hello","beans":50}';
export const YAML = "app:\n  greeting: hello\n  weight: 1\n";

const SCHEMA = "v.object({ greeting: v.string(), weight: v.number() })";
const FROM_YAML = `v.parse(${SCHEMA}, load(readFileSync("application.yaml", "utf8")).app)`;
const YAML_IMPORTS =
  'import { readFileSync } from "node:fs";\nimport { load } from "js-yaml";\nimport * as v from "valibot";';
const LITERAL = '{ greeting: "hello", weight: 1 }';
const ROUTE = '.get("/", (c) => c.json({ greeting: config.greeting, beans: b0.size }))';

/** A line for each bean, leaves first. A leaf needs the settings, and any other bean its children. */
function each(line: (bean: string, needs: string[], value: string) => string): string {
  return BEANS.map((index) => {
    const children = [2 * index + 1, 2 * index + 2].filter((child) => child < BEANS.length).map((child) => `b${child}`);
    const size = children.length ? `1 + ${children.map((child) => `${child}.size`).join(" + ")}` : "config.weight";
    return line(`b${index}`, children.length ? children : ["config"], `{ size: ${size} }`);
  }).join("\n");
}

export function byHand(): string {
  return `import { Hono } from "hono";
import * as v from "valibot";
const config = v.parse(${SCHEMA}, ${LITERAL});
${
    each((bean, needs, value) =>
      `const make_${bean} = (${needs}) => (${value});\nconst ${bean} = make_${bean}(${needs});`
    )
  }
export default new Hono()${ROUTE};`;
}

function definitions(): string {
  return each((bean, needs, value) =>
    `const ${bean} = bean({ name: "${bean}", needs: { ${needs} }, create: ({ ${needs} }) => (${value}) });`
  );
}

export function vernalSources(from: { core: string; web: string }): string {
  return `import * as v from "valibot";
import { bean, settings } from "${from.core}";
import { routes } from "${from.web}";
const config = settings("app", ${SCHEMA});
${definitions()}
export const api = routes({ name: "api", needs: { config, b0 }, mount: (app, { config, b0 }) => app${ROUTE} });`;
}

export function awilix(): string {
  return `import { asFunction, asValue, createContainer } from "awilix/browser";
import { Hono } from "hono";
${YAML_IMPORTS}
const container = createContainer({ strict: true }).register({
config: asValue(${FROM_YAML}),
${each((bean, needs, value) => `${bean}: asFunction(({ ${needs} }) => (${value})).singleton(),`)}
});
const { config, b0 } = container.cradle;
export default new Hono()${ROUTE};`;
}

export function effect(): string {
  return `import * as Context from "effect/Context";
import * as Effect from "effect/Effect";
import * as Layer from "effect/Layer";
import * as ManagedRuntime from "effect/ManagedRuntime";
import { Hono } from "hono";
const Tag_config = Context.Service("config");
const Live_config = Layer.succeed(Tag_config, ${LITERAL});
${
    each((bean, needs, value) =>
      `const Tag_${bean} = Context.Service("${bean}");
const Live_${bean} = Layer.effect(Tag_${bean}, Effect.gen(function* () {
${needs.map((need) => `const ${need} = yield* Tag_${need};`).join(" ")} return ${value};
})).pipe(Layer.provide([${needs.map((need) => `Live_${need}`)}]));`
    )
  }
const runtime = ManagedRuntime.make(Layer.merge(Live_b0, Live_config));
const [config, b0] = await runtime.runPromise(Effect.gen(function* () { return [yield* Tag_config, yield* Tag_b0]; }));
export default new Hono()${ROUTE};`;
}

export function fastify(): string {
  return `import Fastify from "fastify";
const shared = (plugin) => Object.assign(plugin, { [Symbol.for("skip-override")]: true });
const app = Fastify().decorate("config", ${LITERAL});
${
    each((bean, needs, value) =>
      `app.register(shared(async (app) => { const { ${needs} } = app; app.decorate("${bean}", ${value}); }));`
    )
  }
app.get("/", async () => ({ greeting: app.config.greeting, beans: app.b0.size }));
export default async () => (await app.inject("/")).body;`;
}

export function nest(): string {
  const token = (need: string) => need === "config" ? '"config"' : `Service_${need}`;
  return `import "reflect-metadata";
import { Inject, Injectable, Module } from "@nestjs/common";
import { NestFactory } from "@nestjs/core";
import { Hono } from "hono";
${YAML_IMPORTS}
${
    each((bean, needs, value) =>
      `@Injectable() class Service_${bean} {
constructor(${needs.map((need) => `@Inject(${token(need)}) ${need}`)}) { Object.assign(this, ${value}); } }`
    )
  }
@Module({ providers: [{ provide: "config", useFactory: () => ${FROM_YAML} }, ${
    BEANS.map((index) => `Service_b${index}`)
  }] })
class AppModule {}
const context = await NestFactory.createApplicationContext(AppModule, { logger: false });
const [config, b0] = [context.get("config"), context.get(Service_b0)];
export default new Hono()${ROUTE};`;
}
