import * as v from "valibot";
import { bean, onPackage, settings, token } from "vernal";
import { messageSource } from "vernal/messages";

export const summary = bean({
  name: "summary",
  provides: token<object>("summary"),
  when: onPackage("valibot"),
  needs: {
    config: settings("a", v.object({ b: v.string(), list: v.array(v.number()), who: v.string(), none: v.nullable(v.string()) })),
    messages: messageSource(),
  },
  create: ({ config: { b, list, who, none }, messages }) => ({
    b: none === null ? b : "null was lost",
    list,
    greeting: messages.get("hello", { locale: "de", args: [who] }),
  }),
});
