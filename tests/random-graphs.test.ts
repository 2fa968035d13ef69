// Random graphs of beans, with a failure, a close or a restore injected at a random await.
import assert from "node:assert/strict";
import { test } from "node:test";
import * as v from "valibot";
import { application, bean, beanProcessor, initializer, provider, settings, token } from "../mod.ts";
import { checkpoint } from "../src/serverless/snapshot/mod.ts";
import { handler, lazyRoutes, perRequest, routes } from "../src/web/mod.ts";
import { isolated, seeded, ticks } from "./support/apps.ts";

const EXPECTED_CODES = ["bean-cycle", "context-closed", "checkpoint-failed", "scope-mismatch"];

/** One application, and a record of all that happens to its beans. */
class World {
  instances = [];
  problems = [];
  pending = [];
  awaits = 0;
  env = { APP_VERSION: "1" };

  constructor(seed, injection) {
    this.random = seeded(seed);
    this.injection = injection;
  }

  /** Every await in a bean is one of these, and one of them is where the trouble comes. */
  async pause() {
    const isChosen = this.awaits++ === this.injection?.at;
    if (isChosen && this.injection.kind === "close") this.follow(this.context.close());
    if (isChosen && this.injection.kind === "restore") this.follow(this.restore());
    await ticks(this.random.below(8));
    if (isChosen && this.injection.kind === "failure") throw new Error("injected");
  }

  restore() {
    return checkpoint(this.context, () => (this.env.APP_VERSION = "2", ticks(this.random.below(30))));
  }

  /** Work that nobody in the application waits for. It must end, and may fail only in the ways that are documented. */
  follow(work) {
    this.pending.push(work.catch((error) => {
      const isExpected = EXPECTED_CODES.includes(error.code) || error.message.includes("injected");
      if (!isExpected) this.problems.push(`unexpected: ${error.stack}`);
    }));
  }

  check(isTrue, problem) {
    if (!isTrue) this.problems.push(problem);
  }

  open(name, needs, { onClose, onStart, onStop }, { phase, startsWith }) {
    const self = {
      name,
      needs: Object.values(needs).filter((need) => typeof need !== "function"),
      running: 0,
      closes: 0,
    };
    for (const need of self.needs) this.check(need && !need.closes, `${name} was given ${need?.name}, or a closed one`);
    this.instances.push(self);
    onClose(async () => {
      this.check(!self.closes++, `${name} was closed twice`);
      this.check(!self.running && !self.isStarting, `${name} was closed before it was stopped`);
      const user = this.instances.find((other) => !other.isClosed && other.needs.includes(self));
      this.check(!user, `${name} was closed before ${user?.name}`);
      await this.pause().finally(() => self.isClosed = true);
    });
    if (phase === undefined) return self;
    onStart(async () => {
      this.check(!self.running && !self.isStarting && !self.closes, `${name} was started twice, or once it was closed`);
      self.isStarting = true;
      try {
        await this.pause();
        await startsWith?.();
        self.running++;
        self.hasRun = true;
      } finally {
        self.isStarting = false;
      }
    }, { phase });
    onStop(() => {
      this.check(self.running-- === 1, `${name} was stopped without running`);
      return this.pause();
    });
    return Object.assign(self, { mustRun: true });
  }

  /** Beans need earlier ones, and have providers of any singleton, so cycles of providers come up. */
  definitions() {
    const { below, pick } = this.random;
    const size = 3 + below(8);
    const scopes = Array.from(
      { length: size },
      () => pick(["singleton", "singleton", "singleton", "prototype", "request"]),
    );
    const indexes = [...scopes.keys()];
    const config = settings("app", v.object({ version: v.string() }));
    return indexes.map((index) => {
      const [name, scope, isAsync] = [`b${index}`, scopes[index], below(3) > 0];
      const mayNeed = (other) => other < index && (scope === "request" || scopes[other] !== "request");
      const needs = Object.fromEntries(
        indexes.filter((other) => mayNeed(other) && !below(3)).map((at) => [`b${at}`, token(`b${at}`)]),
      );
      if (!below(3)) needs.config = config;
      const provided = below(3) ? undefined : pick(indexes.filter((other) => scopes[other] === "singleton"));
      if (provided !== undefined) needs.later = provider(token(`b${provided}`));
      const [asksIn, phase, opensLate] = [
        pick(["create", "start", "background"]),
        pick([undefined, 0, 0, 1]),
        below(2),
      ];
      const ask = async (later) => this.check(await later(), `a provider gave ${name} nothing`);
      const open = (needs, tools) => {
        const startsWith = needs.later && asksIn === "start" ? () => ask(needs.later) : undefined;
        if (needs.later && asksIn === "background") this.follow(ticks(below(40)).then(() => ask(needs.later)));
        return this.open(name, needs, tools, { phase, startsWith });
      };
      const createAsync = async (needs, tools) => {
        if (opensLate) await this.pause();
        const self = open(needs, tools);
        await this.pause();
        if (needs.later && asksIn === "create") await ask(needs.later);
        return self;
      };
      return bean({ name, scope, provides: token(name), lazy: !below(2), needs, create: isAsync ? createAsync : open });
    });
  }

  async live() {
    const { below } = this.random;
    const definitions = this.definitions();
    const needs = Object.fromEntries(definitions.map(({ name }) => [name, perRequest(token(name))]));
    const mount = (app, beans) =>
      app.get("/:name", async (c) => {
        const made = await beans[c.req.param("name")](c);
        this.check(
          made && (!made.mustRun || made.hasRun || this.injection),
          `${c.req.path} got a bean that never started`,
        );
        await this.pause();
        return c.text("done");
      });
    const sources = [
      definitions,
      routes({ name: "eager", needs, mount }),
      lazyRoutes({ name: "lazy", path: "/lazy", load: async () => (await this.pause(), module) }),
      initializer((context) => this.context = context),
      below(2) ? beanProcessor(() => undefined) : [],
    ];
    const module = { api: routes({ name: "inner", needs, mount }) };
    const logs = [];
    const host = handler(application(isolated({ sources, logs, env: this.env })));
    const context = await host.start().catch((error) => this.follow(Promise.reject(error)));
    const request = async (path) => {
      await ticks(below(60));
      // After a close, a request would start the application again.
      if (this.injection?.kind === "close" && this.awaits > this.injection.at) return;
      await (await host.fetch(new Request(`http://localhost${path}`))).text();
    };
    for (const { name } of context ? definitions : []) this.follow(request(below(2) ? `/${name}` : `/lazy/${name}`));
    for (const work of this.pending) await work;
    await this.context.close();
    for (const work of this.pending) await work;
    for (const { name, closes, running } of this.instances) {
      this.check(
        closes === 1 && !running,
        `${name} was closed ${closes} times, and ${running} of its starts is not stopped`,
      );
    }
    for (const { level, message } of logs) this.check(level !== "warn", `something had to be given up on: ${message}`);
  }
}

async function live(seed, injection) {
  const world = new World(seed, injection);
  let timer;
  const hang = new Promise((resolve) => timer = setTimeout(() => resolve(world.problems.push("it hangs")), 20_000));
  await Promise.race([world.live(), hang]).finally(() => clearTimeout(timer));
  assert.deepEqual(world.problems, [], `seed ${seed}, ${JSON.stringify(injection)}: ${world.problems.join("; ")}`);
  return world;
}

for (const kind of ["failure", "close", "restore"]) {
  test(`with a ${kind} at any await, no need is missing, nothing hangs, and all is stopped and closed once, in order`, async () => {
    let instances = 0;
    for (let seed = 0; seed < Number(globalThis.SEEDS ?? 100); seed++) {
      const { awaits } = await live(seed);
      const { below } = seeded(seed + kind.length);
      for (let round = 0; round < 4; round++) {
        instances += (await live(seed, { kind, at: below(awaits) })).instances.length;
      }
    }
    assert.ok(instances > 1000, `only ${instances} beans were made`);
  });
}
