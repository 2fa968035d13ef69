/**
 * Messages by locale. Users import this path by URL, so it stays; the code is in `messages/`.
 *
 * @module
 */
export { type MessageOptions, type MessageSource, messageSource } from "../messages/mod.ts";
