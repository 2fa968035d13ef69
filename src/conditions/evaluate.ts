import { servicesOf } from "../application/services.ts";
import { extensionsOf } from "../base/extension.ts";
import { flatten, type Source } from "../base/source.ts";
import { listedBy } from "../context/exported.ts";
import { openStores } from "../config/stores.ts";
import type { Conditional, ConditionContext, Decision } from "../context/condition.ts";
import type { Container } from "../context/container.ts";
import { isDefinition } from "../context/definition.ts";
import { BOOLEAN, read, STRINGS } from "../environment/binding/read.ts";
import { cloudPlatform } from "../environment/cloud-platform.ts";
import { FETCH_HANDLER } from "../server/listener.ts";
import type { Step } from "../startup/timeline.ts";
import { autoConfigurationFilters, isAutoConfiguration, isGroup } from "./group.ts";
import { explainAbsence, type Verdict } from "./report.ts";

/** Decides whether a bean or a configuration applies. */
export async function evaluate(container: Container, source: Conditional, step: Step): Promise<Decision> {
  const context = conditionContext(container);
  const verdict = await judge(container, source, context);
  let members: Promise<Source[]> | undefined;
  return {
    ...verdict,
    name: source.name,
    members: () =>
      members ??= membersOf(source, step).catch((error) => {
        members = undefined;
        throw error;
      }),
    explainAbsence: (target) => explainAbsence(source, verdict, target),
    retest: async () => (await judge(container, source, context)).matched,
  };
}

async function judge(container: Container, source: Conditional, context: ConditionContext): Promise<Verdict> {
  const { name, when } = source;
  const veto = isAutoConfiguration(source) ? await vetoOf(container, name, context) : undefined;
  if (veto) return veto;
  if (!when) return { condition: undefined, matched: true, message: "it has no condition" };
  return { condition: when.name, ...await when.test(context) };
}

/** What keeps an auto-configuration out before its condition is looked at, if anything does. */
async function vetoOf(container: Container, name: string, context: ConditionContext): Promise<Verdict | undefined> {
  const { sources, environment } = container.surroundings;
  const leftOut = { matched: false, condition: undefined };
  const keys = read<{ exclude?: string[]; enabled?: boolean }>(environment.sources, "vernal.autoconfigure", {
    type: "object",
    entries: { exclude: STRINGS, enabled: BOOLEAN },
  });
  const key = keys?.enabled === false ? "enabled" : keys?.exclude?.includes(name) ? "exclude" : undefined;
  if (key) return { ...leftOut, isExcluded: true, message: `vernal.autoconfigure.${key} leaves it out` };
  for (const allows of extensionsOf(autoConfigurationFilters, sources)) {
    if (!await allows(name, context)) return { ...leftOut, message: "a filter leaves it out" };
  }
}

async function membersOf(source: Conditional, step: Step): Promise<Source[]> {
  if (!isGroup(source)) return [];
  const { name, sources = [], load } = source;
  const loaded = load ? listedBy(await step.measure(name, () => load(), { kind: "import" })) : [];
  return [...flatten([sources, loaded], `the configuration "${name}"`)];
}

/** Answers about beans are remembered, so that a second evaluation does not see the beans that the first let in. */
function conditionContext(container: Container): ConditionContext {
  const { registry } = container;
  const services = servicesOf(container);
  const { environment, host: { runtime } } = services;
  const answers = new Map<object | string, string[]>();
  const hasRoutes = registry.findOwn(FETCH_HANDLER).length > 0;
  return {
    environment,
    runtime,
    get cloudPlatform() {
      return cloudPlatform(environment.sources, runtime);
    },
    get webType() {
      return services.settings.webApplicationType ?? (hasRoutes ? "server" : "none");
    },
    beans(target) {
      const key = isDefinition(target) ? target : target.name;
      if (!answers.has(key)) answers.set(key, registry.find(target).map(({ name }) => name));
      return answers.get(key)!;
    },
    isInstalled: (name) => openStores(services)[0]?.isInstalled(name) ?? false,
  };
}
