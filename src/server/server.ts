import { lastDefinitions } from "../application/phases.ts";
import { type Services, servicesOf } from "../application/services.ts";
import { extension } from "../base/extension.ts";
import type { Source } from "../base/source.ts";
import type { Container } from "../context/container.ts";
import { bean, type Definition } from "../context/definition.ts";
import { INTAKE_PHASE } from "../context/lifecycles.ts";
import { FETCH_HANDLER, managementServers, socketWatchers } from "./listener.ts";
import { openServer } from "./open.ts";
import { socketClosing } from "./traffic.ts";

/** Gives an application that has routes the bean that listens on a port, unless a host hands it its requests. */
export function server(): Source {
  return extension(lastDefinitions, (container) => {
    const { registry, root } = container;
    const services = servicesOf(container);
    if (!registry.findOwn(FETCH_HANDLER).length || services.settings.current.webApplicationType === "handler") return;
    services.sources.push(
      extension(socketWatchers, (_, env) => socketClosing(env)),
      extension(managementServers, (fetch) => openServer(fetch, services, { prefix: "management.server" })),
    );
    registry.add([serverBean(container, services)], root.listing("Vernal", true));
  });
}

function serverBean(container: Container, services: Services): Definition {
  return bean({
    name: "vernal.server",
    lazy: false,
    needs: { app: FETCH_HANDLER },
    create({ app }, { onStart, onStop }) {
      onStart(async () => {
        const close = await openServer(app.fetch, services, { prefix: "server", hasScopes: mayHaveScopes(container) });
        if (close) onStop(close);
      }, { phase: INTAKE_PHASE });
    },
  });
}

/** Whether a request may have beans of its own. What a lazy module holds is not known until it loads. */
function mayHaveScopes({ registry }: Container): boolean {
  return registry.list().some(({ definition }) => definition.scope === "request" || definition["~module"]);
}
