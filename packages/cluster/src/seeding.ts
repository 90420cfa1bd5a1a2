/** The most bytes in one run of seeded blocks, which is the largest block. */
export const MAX_SEED_BYTES = 16 * 1024 * 1024;
