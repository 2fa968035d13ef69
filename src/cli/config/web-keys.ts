// The part of the table of Vernal's keys that is under `server` and `management`.
import { FLAG, INTEGER, type KeyRow, LIST, oneOf, TEXT, TIME } from "./key-row.ts";

export function serverKeys(): KeyRow[] {
  return [
    ["server.port", INTEGER, "0 is any free port, and -1 is none.", 8080],
    ["server.address", TEXT, "The interface to listen on, or unix: and a socket's path."],
    ["server.base-path", TEXT, "The prefix of every route."],
    ["server.servlet.context-path", TEXT, "Another name for server.base-path."],
    ["vernal.webflux.base-path", TEXT, "Another name for server.base-path."],
    ["vernal.mvc.servlet.path", TEXT, "A prefix of every route, after the base path."],
    ["server.shutdown", oneOf("graceful", "immediate"), "Whether requests in flight may end first.", "graceful"],
    ["server.keep-alive-timeout", TIME, "How long an idle connection stays open. 0 is no limit."],
    ["server.tomcat.keep-alive-timeout", TIME, "Another name for server.keep-alive-timeout."],
    ["server.netty.idle-timeout", TIME, "Another name for server.keep-alive-timeout."],
    ["server.http2.enabled", FLAG, "Whether HTTP/2 is served. Deno always has it.", false],
    ...tlsKeys("server.ssl"),
    ["local.server.port", INTEGER, "Set by Vernal once it listens."],
    ["local.management.port", INTEGER, "Set by Vernal once it listens on a management port."],
  ];
}

function tlsKeys(prefix: string): KeyRow[] {
  return [
    [`${prefix}.enabled`, FLAG, "Whether TLS is on. It is if any key beside this one is set."],
    [`${prefix}.certificate`, TEXT, "The certificate chain, as PEM."],
    [`${prefix}.certificate-private-key`, TEXT, "Its private key, as PEM."],
    [`${prefix}.key-password`, TEXT, "The password of an encrypted private key."],
    [`${prefix}.client-auth`, oneOf("none", "want", "need"), "Whether clients show a certificate.", "none"],
    [`${prefix}.trust-certificate`, TEXT, "Who may sign a client's certificate, as PEM."],
    [`${prefix}.enabled-protocols`, LIST, "The versions of TLS.", "TLSv1.2,TLSv1.3"],
    [`${prefix}.protocol`, oneOf("TLS"), "It has only this value.", "TLS"],
  ];
}

export function actuatorKeys(): KeyRow[] {
  const access = oneOf("unrestricted", "read-only", "none");
  const visibility = oneOf("never", "when-authorized", "always");
  const health = "management.endpoint.health";
  const reportKeys = (prefix: string): KeyRow[] => [
    [
      `${prefix}.show-details`,
      visibility,
      "Who sees the indicators' details.",
      prefix === health ? "never" : undefined,
    ],
    [`${prefix}.show-components`, visibility, "Who sees the indicators; as show-details if unset."],
    [`${prefix}.status.order`, LIST, "The statuses, worst first."],
    [`${prefix}.status.http-mapping.*`, INTEGER, "The HTTP status for this health status."],
    [`${prefix}.roles`, LIST, "If set, nobody is when-authorized."],
  ];
  return [
    ["management.server.port", INTEGER, "A port of the actuator's own. 0 is any free one, and -1 serves no endpoints."],
    ["management.server.address", TEXT, "The interface of the management port."],
    ["management.server.base-path", TEXT, "The prefix of the routes on the management port."],
    ...tlsKeys("management.server.ssl"),
    ["management.endpoints.web.base-path", TEXT, "The prefix of the actuator's routes.", "/actuator"],
    ["management.endpoints.web.path-mapping.*", TEXT, "The path of this endpoint, in place of its id."],
    ["management.endpoints.web.discovery.enabled", FLAG, "Whether the base path has a page of links.", true],
    ["management.endpoints.web.exposure.include", LIST, "The ids of the endpoints to serve, or *.", "health"],
    ["management.endpoints.web.exposure.exclude", LIST, "The ids of endpoints not to serve."],
    ["management.endpoints.access.default", access, "The access to an endpoint that sets none.", "unrestricted"],
    ["management.endpoints.access.max-permitted", access, "The most access that any endpoint gets.", "unrestricted"],
    ["management.endpoints.enabled-by-default", FLAG, "The older spelling of access.default."],
    ["management.endpoint.*.access", access, "The access to this endpoint."],
    ["management.endpoint.*.enabled", FLAG, "The older spelling of access."],
    ...reportKeys(health),
    [`${health}.timeout`, TIME, "How long each indicator may take.", "2s"],
    [`${health}.group.*.include`, LIST, "The indicators in this group."],
    [`${health}.group.*.exclude`, LIST, "The indicators that are not in this group."],
    [`${health}.group.*.additional-path`, TEXT, "Another path for this group: server:/path or management:/path."],
    ...reportKeys(`${health}.group.*`),
    [`${health}.validate-group-membership`, FLAG, "Whether an unknown member stops the start.", true],
    [`${health}.probes.enabled`, FLAG, "Lists the groups in the body. The probes answer either way."],
    [`${health}.probes.add-additional-paths`, FLAG, "Serves /livez and /readyz on the application's port.", false],
    ["management.endpoint.env.show-values", visibility, "Who sees the values of keys.", "never"],
    ["management.endpoint.env.roles", LIST, "If set, nobody is when-authorized."],
    ["management.health.*.enabled", FLAG, "Whether this indicator is asked.", true],
    ["management.info.env.enabled", FLAG, "Whether the info endpoint shows the keys under info."],
    ["management.info.defaults.enabled", FLAG, "The default of management.info.env.enabled.", true],
  ];
}
