import { placeIn, quote } from "../../base/errors.ts";
import { exceeded, MAX_ALIAS_NODES, MAX_KEY_LENGTH, MAX_NESTING } from "../../environment/limits.ts";
import { joinKey } from "../../environment/names.ts";
import type { ConfigEntry } from "../../environment/layer.ts";
import { malformed } from "./text.ts";

/**
 * A parsed YAML or JSON value. YAML's null is `null`, and JSON's, which sets nothing, is `undefined`. Aliases share
 * nodes, so a tree may be huge or cyclic when walked.
 */
export type TreeNode = string | null | undefined | Collection;

interface Collection {
  readonly isList: boolean;
  readonly members: Member[];
}

export interface Member {
  /** Absent in a list. */
  readonly key?: string;
  readonly value: TreeNode;
  readonly line?: number;
  /** YAML's `<<`. */
  readonly isMerge?: boolean;
}

/** Flattens one document to dotted and indexed keys. An empty list is empty text, and an empty map is nothing. */
export function flattenTree(root: TreeNode, path: string, line?: number): ConfigEntry[] {
  const entries: ConfigEntry[] = [];
  const open = new Set<object>();
  const seen = new Set<object>();
  let repeats = 0;

  const enter = <T>(node: Collection, at: number | undefined, work: () => T): T => {
    const place = placeIn(path, at);
    if (open.has(node)) {
      malformed(path, at, "a cyclic alias refers to what contains it", "Remove the alias.", "limit-exceeded");
    }
    if (open.size >= MAX_NESTING) exceeded(place, "nesting", MAX_NESTING);
    if (seen.has(node) && (repeats += node.members.length + 1) > MAX_ALIAS_NODES) {
      exceeded(place, "alias expansion", MAX_ALIAS_NODES);
    }
    seen.add(node);
    open.add(node);
    const result = work();
    open.delete(node);
    return result;
  };

  /** A map's own members win over merged ones wherever they stand, and the first merged map over later ones. */
  const membersOf = (members: readonly Member[]): Member[] => {
    const own = new Map<string | undefined, Member>();
    for (const member of members) {
      if (own.has(member.key)) {
        malformed(
          path,
          member.line,
          `the key ${quote(member.key!)} is repeated`,
          "Keep one, or merge the two.",
          "duplicate-key",
        );
      }
      if (!member.isMerge) own.set(member.key, member);
    }
    const merged = new Map<string | undefined, Member>();
    for (const { value, line } of members.filter(({ isMerge }) => isMerge)) {
      for (
        const map of typeof value === "object" && value?.isList ? value.members.map(({ value }) => value) : [value]
      ) {
        if (typeof map !== "object" || !map || map.isList) {
          malformed(path, line, "<< can only merge maps", "Give it an alias of a map.");
        }
        for (const member of enter(map, line, () => membersOf(map.members))) {
          if (!own.has(member.key) && !merged.has(member.key)) merged.set(member.key, member);
        }
      }
    }
    return [...merged.values(), ...own.values()];
  };

  const visit = (node: TreeNode, key: string, at: number | undefined): void => {
    if (key.length > MAX_KEY_LENGTH) exceeded(placeIn(path, at), "key length", MAX_KEY_LENGTH);
    if (node === undefined) return;
    if (node === null || typeof node === "string") {
      entries.push([key, node, at]);
      return;
    }
    if (node.isList && !node.members.length) entries.push([key, "", at]);
    enter(node, at, () => {
      (node.isList ? node.members : membersOf(node.members)).forEach((member, index) => {
        const part = member.key ?? `${index}`;
        visit(member.value, joinKey(key, /^\d+$/.test(part) ? `[${part}]` : part), member.line ?? at);
      });
    });
  };

  if (!root) return entries;
  if (typeof root === "string" || root.isList) {
    malformed(
      path,
      line,
      "a document must be a map of keys",
      "Write each setting as a key, a colon, a space and a value.",
    );
  }
  visit(root, "", line);
  return entries;
}
