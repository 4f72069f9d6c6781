import type { Slot } from '../slot.js';
import type { EmbedderKind } from './embedder.js';
import { hadamard } from './hadamard.js';
import { principal } from './principal.js';

export const embeddingSlot: Slot<EmbedderKind> = {
  key: 'embed',
  summary: "a short vector for search, from a shot's codes",
  methods: [principal, hadamard],
};
