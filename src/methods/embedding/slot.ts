import type { Slot } from '../slot.js';
import type { Embedder } from './embedder.js';
import { hadamard } from './hadamard.js';

export const embeddingSlot: Slot<Embedder> = {
  key: 'embed',
  summary: "a short vector for search, from a shot's codes",
  methods: [hadamard],
};
