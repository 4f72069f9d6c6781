const IDS_A_FRAME = 2 ** 16;

/**
 * No frame brings IDS_A_FRAME new regions or tracks, so a stream that is taken up again without its state,
 * as after a rebalance, does not use an id twice.
 */
export const firstIdAt = (frame: number): number => 1 + frame * IDS_A_FRAME;
