import assert from "node:assert/strict";
import { test } from "node:test";
import { all, bean, beanProcessor, builtIns, definitionProcessor, optional, provider, token } from "../mod.ts";
import { failure, gate, sleep, start, until } from "./support/apps.ts";

const value = (name, options = {}) => bean({ name, create: () => name, ...options });
const logged = (log, name, options = {}) => bean({ name, create: () => (log.push(name), { name }), ...options });

test("a needed definition is registered by being needed, and made once", async () => {
  const made = [];
  const shared = logged(made, "shared");
  const user = (name) => bean({ name, needs: { shared }, create: ({ shared }) => shared });
  const [a, b] = [user("a"), user("b")];
  await using context = await start({ sources: [a, [b, [a]]] });
  assert.equal(context.get(a), context.get(b));
  assert.deepEqual(made, ["shared"]);
});

test("tokens give one, an optional one, all by order, or the primary", async () => {
  const [word, absent] = [token("word"), token("absent")];
  const user = bean({
    name: "user",
    needs: { one: word, all: all(word), none: optional(absent), empty: all(absent), some: optional(word) },
    create: (needs) => needs,
  });
  const words = [
    value("c", { provides: word }),
    value("b", { provides: word, order: 2, primary: true }),
    value("a", { provides: [word], order: 1 }),
  ];
  await using context = await start({ sources: [user, words] });
  assert.deepEqual(context.get(user), { one: "b", all: ["a", "b", "c"], none: undefined, empty: [], some: "b" });
  assert.equal(context.get(token("word")), "b");
});

test("independent async beans start together, and a dependent waits for both", async () => {
  const [aBegan, bBegan] = [gate(), gate()];
  const a = bean({ name: "a", create: async () => (aBegan.open(), await bBegan, 1) });
  const b = bean({ name: "b", create: async () => (bBegan.open(), await aBegan, 2) });
  const sum = bean({ name: "sum", needs: { a, b }, create: ({ a, b }) => a + b });
  await using context = await start({ sources: [sum] });
  assert.equal(context.get(sum), 3);
});

test("a chain of 20,000 beans needs no deep stack", async () => {
  for (const wrap of [(depth) => depth, (depth) => Promise.resolve(depth)]) {
    let last = bean({ name: "0", create: () => wrap(1) });
    for (let index = 1; index < 20_000; index++) {
      last = bean({
        name: `${index}`,
        needs: { last },
        create: ({ last }) => last + 1,
      });
    }
    await using context = await start({ sources: [last] });
    assert.equal(context.get(last), 20_000);
  }
});

test("a prototype is made for each use, and each is closed", async () => {
  let count = 0;
  const closed = [];
  const id = bean({
    name: "id",
    scope: "prototype",
    create: (_, { onClose }) => ((own) => (onClose(() => closed.push(own)), own))(++count),
  });
  const pair = bean({ name: "pair", needs: { a: id, b: id, more: provider(id) }, create: (needs) => needs });
  const context = await start({ sources: [pair, id] });
  const { a, b, more } = context.get(pair);
  assert.deepEqual([a, b, await more(), await context.resolve(id)], [1, 2, 3, 4]);
  assert.throws(() => context.get(id), { code: "bean-not-created" });
  await context.close();
  assert.deepEqual(closed, [4, 3, 2, 1]);
});

test("a lazy bean is made once on first use, starts its lifecycle, and is tried again after a failure", async () => {
  const log = [];
  const lazy = bean({
    name: "lazy",
    lazy: true,
    async create(_, { onClose, onStart, onStop }) {
      const attempt = log.push("create");
      onClose(() => log.push("close"));
      await sleep(1);
      if (attempt === 1) throw new Error("not yet");
      onStart(() => log.push("start"));
      onStop(() => log.push("stop"));
      return {};
    },
  });
  const context = await start({ sources: [lazy] });
  assert.throws(() => context.get(lazy), { code: "bean-not-created" });
  await assert.rejects(context.resolve(lazy), /not yet/);
  const [first, second] = await Promise.all([context.resolve(lazy), context.resolve(lazy)]);
  assert.equal(first, second);
  await context.close();
  assert.deepEqual(log, ["create", "close", "create", "start", "stop", "close"]);
  await assert.rejects(context.resolve(lazy), { code: "context-closed" });
});

test("lazy initialisation puts off every bean but those that say lazy: false", async () => {
  const made = [];
  const sources = [logged(made, "plain"), logged(made, "eager", { lazy: false })];
  await using context = await start({ sources, args: ["--spring.main.lazy-initialization"] });
  assert.deepEqual(made, ["eager"]);
  await context.resolve(sources[0]);
  assert.deepEqual(made, ["eager", "plain"]);
});

test("a background bean does not hold readiness, and its failure is logged", async () => {
  const [warm, logs] = [gate(), []];
  const cache = bean({ name: "cache", background: true, create: () => warm });
  const broken = bean({ name: "broken", background: true, create: () => Promise.reject(new Error("cold")) });
  await using context = await start({ sources: [cache, broken], logs });
  assert.equal(context.availability.readiness, "accepting-traffic");
  await until(() => logs.some(({ level, message }) => level === "error" && message.includes("broken")));
  warm.open("warm");
  await sleep(0);
  assert.equal(context.get(cache), "warm");
});

test("a provider breaks a cycle, and what it gave is closed after its user", async () => {
  const closed = [];
  const closing = (name) => (needs, { onClose }) => (onClose(() => closed.push(name)), needs);
  const egg = token("egg");
  const late = bean({ name: "late", lazy: true, create: closing("late") });
  const hen = bean({ name: "hen", needs: { egg: provider(egg), late: provider(late) }, create: closing("hen") });
  const context = await start({
    sources: [bean({ name: "egg", provides: egg, needs: { hen }, create: closing("egg") })],
  });
  assert.equal((await context.get(hen).egg()).hen, context.get(hen));
  await context.get(hen).late();
  await context.close();
  assert.deepEqual(closed, ["egg", "hen", "late"]);
});

test("calling a provider into a cycle during create is an error, not a hang", async () => {
  const egg = token("egg");
  const hen = bean({ name: "hen", needs: { egg: provider(egg) }, create: ({ egg }) => egg() });
  await failure(
    { sources: [value("egg", { provides: egg, needs: { hen } })] },
    "bean-cycle",
    /"hen" called the provider/,
  );
});

test("with overriding on, the later bean of a name wins, even for those that need the earlier", async () => {
  const first = bean({ name: "db", create: () => "first" });
  const user = bean({ name: "user", needs: { first }, create: ({ first }) => first });
  const sources = [first, user, bean({ name: "db", create: () => "second" })];
  await using context = await start({ sources, env: { VERNAL_MAIN_ALLOW_BEAN_DEFINITION_OVERRIDING: "true" } });
  assert.equal(context.get(user), "second");
});

test("processors add, replace and remove definitions, and wrap beans", async () => {
  const [a, b, c] = [value("a"), value("b"), value("c")];
  const sources = [
    a,
    b,
    definitionProcessor(async (definitions) => {
      await sleep(1);
      definitions.replace({ ...a, create: () => "A" });
      definitions.remove(b);
      definitions.add(c);
    }),
    beanProcessor((made) => typeof made === "string" ? Promise.resolve(`(${made})`) : undefined),
    beanProcessor((made, { name }) => name === "a" ? `${made}!` : undefined, { order: 1 }),
  ];
  await using context = await start({ sources });
  assert.deepEqual([context.get(a), context.get(c)], ["(A!)", "(c)"]);
  assert.throws(() => context.get(b), { code: "missing-bean" });
});

test("the arguments, banner, environment and context are beans", async () => {
  const user = bean({ name: "user", needs: builtIns, create: (needs) => needs });
  await using context = await start({ sources: [user], args: ["x"], banner: () => "Hi", host: { print() {} } });
  const { args, banner, environment, context: own } = context.get(user);
  assert.deepEqual([args.raw, banner], [["x"], "Hi"]);
  assert.equal(environment, context.environment);
  assert.equal(own, context);
});

test("lifecycles in one phase start after what they need, and a stop takes its start's phase", async () => {
  const log = [];
  const service = (name, phase, needs) =>
    bean({
      name,
      needs,
      create(_, { onStart, onStop }) {
        onStart(async () => (await sleep(1), log.push(`+${name}`)), { phase });
        onStop(() => log.push(`-${name}`));
      },
    });
  await (await start({ sources: [service("late", 1), service("user", 0, { db: service("db", 0) })] })).close();
  assert.deepEqual(log, ["+db", "+user", "+late", "-late", "-user", "-db"]);
});

test("close is idempotent, runs every cleanup, and names a step that is too slow", async () => {
  const [log, logs] = [[], []];
  const first = bean({ name: "first", create: (_, { onClose }) => onClose(() => log.push("first")) });
  const messy = bean({
    name: "messy",
    needs: { first },
    create(_, { onClose, onStop, signal }) {
      onStop((deadline) => new Promise(() => deadline.addEventListener("abort", () => log.push("deadline"))));
      onClose(() => log.push(`aborted ${signal.aborted}`));
      onClose(() => Promise.reject(new Error("oops")));
    },
  });
  const context = await start({
    sources: [messy],
    logs,
    defaults: { "spring.lifecycle.timeout-per-shutdown-phase": "20ms" },
  });
  await Promise.all([context.close(), context.close(), context[Symbol.asyncDispose]()]);
  assert.deepEqual(log, ["deadline", "aborted true", "first"]);
  assert.deepEqual(logs.slice(-2).map(({ message }) => message.slice(0, 31)), [
    'Stopping "messy" did not finish',
    'Closing "messy" failed',
  ]);
});
