import assert from "node:assert/strict";
import { test } from "node:test";
import * as vernal from "../mod.ts";
import { routes } from "../src/web/mod.ts";
import { failure, start } from "./support/apps.ts";
import { RUNTIME } from "./support/processes.ts";

const {
  all,
  and,
  autoConfiguration,
  bean,
  condition,
  configuration,
  not,
  onBean,
  onMissingBean,
  onProfile,
  onProperty,
  or,
  token,
} = vernal;
const store = token("store");
const provides = (name, options) => bean({ name, provides: store, create: () => name, ...options });
const automatic = (name, options) => autoConfiguration({ name, sources: provides(name), ...options });

/** The beans that provide `store` in an application. */
async function stores(sources, options) {
  const user = bean({ name: "user", needs: { stores: all(store) }, create: ({ stores }) => stores });
  await using context = await start({ sources: [sources, user], ...options });
  return context.get(user);
}

test("each condition holds when it should", async () => {
  const [yes, no] = [condition("yes", () => Promise.resolve(true)), condition("no", () => false)];
  const other = bean({ name: "other", create() {} });
  const cases = [
    [onProfile("dev & !prod"), onProfile("default")],
    [onProperty("flag"), onProperty("off")],
    [onProperty("mode", { value: "FAST" }), onProperty("mode", { value: "slow" })],
    [onProperty("off", { value: false }), onProperty("mode", { value: true })],
    [onProperty("unset", { matchIfMissing: true }), onProperty("unset")],
    [onBean(other), onBean(token("absent"))],
    [onMissingBean(token("absent")), onMissingBean(other)],
    [vernal.onRuntime(RUNTIME), vernal.onRuntime("workerd")],
    [vernal.onCloudPlatform("heroku"), vernal.onCloudPlatform("none")],
    [vernal.onWebType("none"), vernal.onWebType("server")],
    [vernal.onPackage("@scope/here"), vernal.onPackage("absent")],
    [and(yes, yes), and(yes, no)],
    [or(no, yes), or(no, no)],
    [not(no), not(yes)],
  ];
  const options = {
    profiles: ["dev"],
    args: ["--flag", "--off=no", "--mode=fast"],
    env: { DYNO: "1" },
    files: { "node_modules/@scope/here/package.json": "{}" },
  };
  const sources = cases.flatMap((pair, index) =>
    pair.map((when, position) => provides(`${index}.${position}`, { when }))
  );
  assert.deepEqual(await stores([sources, other], options), cases.map((_, index) => `${index}.0`));
  const web = [routes({ name: "api", mount() {} }), provides("web", { when: vernal.onWebType("server") })];
  assert.deepEqual(await stores(web, { args: ["--server.port=-1"] }), ["web"]);
});

test("the user's bean wins over an automatic one: by condition, by name and by token", async () => {
  assert.deepEqual(
    await stores([
      automatic("auto", { when: onMissingBean(store) }),
      configuration({ name: "mine", sources: provides("mine") }),
    ]),
    ["mine"],
  );
  assert.deepEqual(await stores([automatic("same"), provides("same", { create: () => "mine" })]), ["mine"]);
  await using context = await start({
    sources: [autoConfiguration({ name: "auto", sources: provides("auto", { primary: true }) }), provides("mine")],
  });
  assert.equal(context.get(store), "mine");
});

test("auto-configurations go by before, after and order", async () => {
  const sources = [
    automatic("d"),
    automatic("c", { after: ["b", "absent"], order: 0 }),
    automatic("b", { order: 5 }),
    automatic("a", { before: ["b"], order: 9 }),
  ];
  assert.deepEqual(await stores(sources), ["a", "b", "c", "d"]);
  await failure(
    { sources: [automatic("c", { after: ["a"] }), automatic("a", { after: ["b"] }), automatic("b", { after: ["a"] })] },
    "invalid-source",
    /cycle: "a", "b"$/,
  );
});

test("auto-configurations can be excluded and filtered", async () => {
  const sources = [
    automatic("a"),
    automatic("b"),
    automatic("c"),
    vernal.autoConfigurationFilter((name) => name !== "c"),
  ];
  assert.deepEqual(await stores(sources, { env: { SPRING_AUTOCONFIGURE_EXCLUDE: "a" } }), ["b"]);
});

test("a module behind a condition that does not hold is never loaded", async () => {
  const log = [];
  const lazy = (name) =>
    autoConfiguration({
      name,
      when: onProfile(name),
      load: () =>
        Promise.resolve({
          store,
          bean: provides(name),
          other: log.push(name),
          more: [vernal.listener("ready", () => log.push("ready"))],
        }),
    });
  assert.deepEqual(await stores([lazy("a"), lazy("b")], { profiles: ["b"] }), ["b"]);
  assert.deepEqual(log, ["b", "ready"]);
});

test("--debug prints every decision, and no value", async () => {
  const sources = [
    automatic("a", { when: onProperty("password", { value: "x" }) }),
    automatic("b", { when: onMissingBean(store) }),
  ];
  const report = async (args) => {
    const logs = [];
    await stores(sources, { logs, args: ["--password=hunter2", ...args] });
    return logs.find(({ message }) => message === "Condition report")?.fields.detail;
  };
  assert.equal(await report([]), undefined);
  const text = await report(["--debug"]);
  assert.match(
    text,
    /Applied:\n {2}b: onMissingBean\(store\) matched.*\nLeft out:\n {2}a: onProperty\(password=x\) did not match/,
  );
  assert.doesNotMatch(text, /hunter2/);
});

test("a missing bean says which conditions kept its candidates out", async () => {
  const when = onProfile("prod");
  const load = () => assert.fail("not to be loaded");
  const conditional = provides("direct", { when });
  const sources = [
    automatic("a", { when }),
    autoConfiguration({ name: "b", when, load, provides: store }),
    autoConfiguration({ name: "c", when, load }),
    autoConfiguration({ name: "d", when }),
  ];
  const user = (need) => bean({ name: "user", needs: { need }, create() {} });
  const { message } = await failure(
    { sources: [sources, user(store)] },
    "missing-bean",
    /"a" would provide it, but onProfile\(prod\) did not match: the profiles are \[default]/,
    /"b" would/,
    /"c" might/,
  );
  assert.doesNotMatch(message, /"d"/);
  await failure({ sources: user(conditional) }, "missing-bean", /"direct" would provide it/);
});
