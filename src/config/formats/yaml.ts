import type { Event as YamlEvent } from "js-yaml";
import type { Awaitable } from "../../base/async.ts";
import { exceeded, MAX_NESTING } from "../../environment/limits.ts";
import type { Step } from "../../startup/timeline.ts";
import type { ConfigDocument } from "../store.ts";
import { readPlainYaml } from "./plain-yaml.ts";
import { lineFinder, malformed, reasonOf } from "./text.ts";
import { flattenTree, type Member, type TreeNode } from "./tree.ts";
import { withBracketsIndented } from "./yaml-leniency.ts";
import { checkListLengths } from "./yaml-lists.ts";
import { checkYamlText, isYamlNull, refuseMavenToken, YAML_ACTION } from "./yaml-rules.ts";

type Yaml = typeof import("js-yaml");

export function readYaml(text: string, path: string, step: Step): Awaitable<ConfigDocument[]> {
  checkListLengths(text, path);
  return readPlainYaml(text)?.map(({ root, line }) => flattenTree(root, path, line)) ?? readEvents(text, path, step);
}

/** Reads YAML from js-yaml's events, so that every scalar keeps the text that was typed, and its line. */
async function readEvents(written: string, path: string, step: Step): Promise<ConfigDocument[]> {
  checkYamlText(written, path);
  const text = withBracketsIndented(written);
  const yaml = await step.measure("js-yaml", () => import("js-yaml"), { kind: "import" });
  const events = parse(yaml, text, path);
  const { EVENT_ID, SCALAR_STYLE } = yaml;
  const lineAt = lineFinder(text);
  const anchors = new Map<string, TreeNode>();
  let next = 0;

  const lineOf = (event: YamlEvent) => {
    const offset = "valueStart" in event
      ? event.valueStart
      : "start" in event
      ? event.start
      : "anchorStart" in event
      ? event.anchorStart
      : -1;
    return offset < 0 ? undefined : lineAt(offset);
  };

  const readNode = (isKey = false): TreeNode => {
    const event = events[next++] as Exclude<YamlEvent, { type: 1 | 6 }>;
    const anchor = event.anchorStart < 0 ? "" : text.slice(event.anchorStart, event.anchorEnd);
    if (event.type === EVENT_ID.ALIAS) {
      if (!anchors.has(anchor)) malformed(path, lineOf(event), "an alias has no anchor in its document", YAML_ACTION);
      return anchors.get(anchor);
    }
    const tag = event.tagStart < 0 ? "" : text.slice(event.tagStart, event.tagEnd);
    if (!/^(!?|!!(str|int|float|bool|null|timestamp|map|seq))$/.test(tag)) {
      malformed(path, lineAt(event.tagStart), "a value starts with an unknown tag", YAML_ACTION);
    }
    if (event.type === EVENT_ID.SCALAR) {
      const typed = yaml.getScalarValue(text, event);
      const isNull = tag === "!!null" || (!tag && !isKey && event.style === SCALAR_STYLE.PLAIN && isYamlNull(typed));
      if (anchor) anchors.set(anchor, isNull ? null : typed);
      return isNull ? null : typed;
    }
    const node = { isList: event.type === EVENT_ID.SEQUENCE, members: [] as Member[] };
    if (anchor) anchors.set(anchor, node);
    while (events[next].type !== EVENT_ID.POP) node.members.push(readMember(node.isList));
    next++;
    return node;
  };

  const readMember = (isItem: boolean): Member => {
    const first = events[next];
    const line = lineOf(first);
    if (isItem) return { line, value: readNode() };
    const key = readNode(true) ?? "";
    if (typeof key !== "string") malformed(path, line, "a key is a list or a map", 'Put it in quotes, as in "[a.b]".');
    return {
      key,
      line,
      isMerge: key === "<<" && "style" in first && first.style === SCALAR_STYLE.PLAIN,
      value: readNode(),
    };
  };

  const documents: ConfigDocument[] = [];
  while (++next < events.length) {
    anchors.clear();
    const line = lineOf(events[next]);
    if (events[next].type !== EVENT_ID.POP) documents.push(flattenTree(readNode(), path, line));
    next++;
  }
  return documents;
}

function parse(yaml: Yaml, text: string, path: string): YamlEvent[] {
  try {
    return yaml.parseEvents(text, { maxDepth: MAX_NESTING + 2 });
  } catch (error) {
    if (!(error instanceof yaml.YAMLException)) throw error;
    const line = error.mark && error.mark.line + 1;
    if (/maxDepth/.test(error.reason)) exceeded(`${path}:${line}`, "nesting", MAX_NESTING);
    refuseMavenToken(text, path, line);
    malformed(path, line, reasonOf(error.reason), YAML_ACTION);
  }
}
