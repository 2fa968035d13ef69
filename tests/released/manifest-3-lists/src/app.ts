import * as v from "valibot";
import { bean, configuration, onProfile, settings, token } from "vernal";
import { messageSource } from "vernal/messages";

const summary = bean({
  name: "summary",
  provides: token<object>("summary"),
  needs: {
    config: settings("a", v.object({ b: v.string(), list: v.array(v.number()), who: v.string() })),
    messages: messageSource(),
  },
  create: ({ config: { b, list, who }, messages }) => ({
    b,
    list,
    greeting: messages.get("hello", { locale: "de", args: [who] }),
  }),
});
const alarm = bean({
  name: "alarm",
  create() {
    throw new Error("It has left its condition");
  },
});

export const inProduction = configuration({ name: "inProduction", when: onProfile("prod"), sources: [alarm] });
export const mixed = [summary, Date.now() < 0 && summary, alarm];
