import { type Services, servicesOf } from "../application/services.ts";
import { extension } from "../base/extension.ts";
import type { Source } from "../base/source.ts";
import { bean, type Definition } from "../context/definition.ts";
import { INTAKE_PHASE } from "../context/lifecycles.ts";
import { lastDefinitions } from "../context/processors.ts";
import { FETCH_HANDLER, managementServers, socketWatchers } from "./listener.ts";
import { openServer } from "./open.ts";
import { socketClosing } from "./traffic.ts";

/** Gives an application that has routes the bean that listens on a port, unless a host hands it its requests. */
export function server(): Source {
  return extension(lastDefinitions, (container) => {
    const { registry, root } = container;
    const services = servicesOf(container);
    if (!registry.findOwn(FETCH_HANDLER).length || services.settings.webApplicationType === "handler") return;
    services.sources.push(
      extension(socketWatchers, (_, request) => socketClosing(request)),
      extension(managementServers, (fetch) => openServer(fetch, services, "management.server")),
    );
    registry.add([serverBean(services)], root.listing("Vernal", true));
  });
}

function serverBean(services: Services): Definition {
  return bean({
    name: "vernal.server",
    lazy: false,
    needs: { app: FETCH_HANDLER },
    create({ app }, { onStart, onStop }) {
      onStart(async () => {
        const close = await openServer(app.fetch, services, "server");
        if (close) onStop(close);
      }, { phase: INTAKE_PHASE });
    },
  });
}
