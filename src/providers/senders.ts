import type { Provider } from './provider-registry.js';

/** The sender of a message that names none. Null when the provider picks one from its pool. */
export function senderFor({ adapter, countrySenders }: Provider, country: string | undefined): string | null {
  return countrySenders?.of(country) ?? adapter.sender;
}

/** Whether only some countries get this sender, so that its refusal says nothing about the others. */
export function isCountrySender({ adapter, countrySenders }: Provider, from: string | null): boolean {
  return countrySenders !== undefined && from !== null && from !== adapter.sender && countrySenders.has(from);
}

export function ownsSender({ adapter, countrySenders }: Provider, from: string): boolean {
  return from === adapter.sender || from === adapter.spareSender || countrySenders?.has(from) === true;
}
