// What sources can do around the making of each bean.
import { after, type Awaitable } from "../base/async.ts";
import { type Carried, type ExtensionPoint, extensionsOf } from "../base/extension.ts";
import type { Source } from "../base/source.ts";
import type { Definition } from "./definition.ts";
import { type Wrapping, wrappings } from "./factory.ts";
import type { Instance } from "./instance.ts";

type Needs = Record<string, unknown>;

/** Sees a bean that has been made. What it returns, if anything, takes the bean's place. */
type BeanProcessor = (bean: unknown, definition: Definition) => unknown;

/** Stands around each call of a `create`, and may change the needs that it gets. */
type CreateInterceptor = (definition: Definition, needs: Needs, proceed: (needs: Needs) => unknown) => unknown;

const WRAPPING: Carried<(sources: readonly Source[]) => Wrapping> = { point: wrappings, value: wrappingOf };

export const beanProcessors: ExtensionPoint<BeanProcessor> = {
  kind: "beanProcessor",
  mayComeLate: true,
  carries: WRAPPING,
};
export const createInterceptors: ExtensionPoint<CreateInterceptor> = { kind: "createInterceptor", carries: WRAPPING };

function wrappingOf(sources: readonly Source[]): Wrapping {
  const interceptors = extensionsOf(createInterceptors, sources);
  const processors = extensionsOf(beanProcessors, sources);
  return {
    intercepted: (definition) => intercepted(definition, interceptors),
    process: (instance) => applyProcessors(instance, processors),
  };
}

/** The last interceptor is outermost. */
function intercepted(definition: Definition, interceptors: readonly CreateInterceptor[]): Pick<Definition, "create"> {
  return {
    create(needs, tools) {
      let call = (needs: Needs): unknown => definition.create(needs as never, tools);
      for (const intercept of interceptors) {
        const proceed = call;
        call = (needs) => intercept(definition, needs, proceed);
      }
      return call(needs);
    },
  };
}

function applyProcessors(instance: Instance, [first, ...rest]: readonly BeanProcessor[]): Awaitable<void> {
  if (!first) return;
  const result = first(instance.value, instance.node.definition);
  const proceed = (replacement: unknown) => {
    instance.value = replacement ?? instance.value;
    return applyProcessors(instance, rest);
  };
  // The bean itself is not awaited, even if it has a `then`.
  return result === instance.value ? proceed(result) : after(result, proceed);
}
