import type { Context as HonoContext, MiddlewareHandler } from "hono";
import type { ContentfulStatusCode } from "hono/utils/http-status";
import type { Logger } from "../logging/logger.ts";
import { type Group, type Groups, uniform } from "./groups.ts";
import { checkAll, type Health } from "./health.ts";
import { redacted } from "./secrets.ts";
import type { Visibility } from "./settings.ts";

/** The statuses that may have no body. */
const BODILESS = [204, 205, 304];

interface Options {
  readonly timeout: number;
  readonly log: Logger;
  readonly guard: MiddlewareHandler | undefined;
  readonly listsGroups: boolean;
}

/** Answers for the whole application, for a group, and for one indicator in either. */
export class HealthEndpoint {
  readonly #groups: Groups;
  readonly #options: Options;

  constructor(groups: Groups, options: Options) {
    this.#groups = groups;
    this.#options = options;
  }

  /** For `<group>`, `<group>/<indicator>` and `<indicator>`; `undefined` if the path is none of them. */
  answerBelow(c: HonoContext): Promise<Response> | undefined {
    const { first, second } = c.req.param();
    const { whole, named } = this.#groups;
    const group = named.get(first);
    if (group) return this.answer(c, group, second);
    return !second && whole.members.some(({ name }) => name === first) ? this.answer(c, whole, first) : undefined;
  }

  async answer(c: HonoContext, group: Group, only?: string): Promise<Response> {
    const { showDetails, showComponents } = group;
    const { guard, listsGroups } = this.#options;
    const isWhole = group === this.#groups.whole;
    const isAuthorized = [showDetails, showComponents].includes("when-authorized") && await passes(guard, c);
    const shows = (visibility: Visibility) =>
      visibility === "always" || (visibility === "when-authorized" && isAuthorized);
    const members = only ? group.members.filter(({ name }) => name === only) : group.members;
    // A group with no members must not pass for a healthy one.
    if (only ? !members.length || !shows(showComponents) : !members.length && !isWhole) return await c.notFound();

    const components = await checkAll(members, this.#options);
    const shown = ({ status, details }: Health) => ({
      status,
      details: shows(showDetails) ? redacted(details) : undefined,
    });
    const body = only ? shown(components[0][1]) : {
      status: worstOf(components.map(([, { status }]) => status), group.order),
      components: shows(showComponents)
        ? Object.fromEntries(components.map(([name, health]) => [name, shown(health)]))
        : undefined,
      groups: isWhole && listsGroups ? [...this.#groups.named.keys()] : undefined,
    };
    const code = (group.httpMapping.get(uniform(body.status)) ?? 200) as ContentfulStatusCode;
    return BODILESS.includes(code) ? c.body(null, code) : c.json(body, code);
  }
}

/** As in Spring Boot, a status that the order leaves out does not count. */
function worstOf(statuses: string[], order: readonly string[]): string {
  if (!statuses.length) return "UP";
  return order.flatMap((wanted) => statuses.filter((status) => uniform(status) === wanted))[0] ?? "UNKNOWN";
}

/** Whether the guard would let the request through. Its refusal is not sent. */
async function passes(guard: MiddlewareHandler | undefined, c: HonoContext): Promise<boolean> {
  let passed = false;
  try {
    await guard?.(c, () => Promise.resolve(void (passed = true)));
  } catch { /* Refused. */ }
  return passed;
}
