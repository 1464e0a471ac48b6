/*
 * The dense path: the paper's first sort (4.1), fused. The array is its own table of counters.
 *
 * Slot a stands for the key min + a. It holds a pending key (its offset + 1), nothing (0), or a
 * negated count, which is the paper's fixed element. Idle elements carry no information, so they
 * are counted and dropped rather than moved.
 */

/* Counts each key in its slot, and queues what that held. Every key is read before any write. */
static inline void SIZED(exchange)(Key *slots, Key *queue, size_t n) {
  Key *homes[EXCHANGE_KEYS];
  for (size_t i = 0; i < n; i++)
    homes[i] = &slots[queue[i] - 1];
  for (size_t i = 0; i < n; i++) {
    Key displaced = *homes[i];
    *homes[i] = (displaced < 0 ? displaced : 0) - 1;
    queue[i] = displaced;
  }
}

/*
 * 2.4, with steps i and ii of 3.21. The paper follows one chain of exchanges, and waits for each
 * cache miss in turn. A queue follows many chains at once, without a branch.
 */
static void SIZED(fix_and_count)(const Sorter *sorter, Key *slots, size_t slot_count) {
  Key *queue = ((Scratch *)sorter->scratch)->SIZED(queue);
  size_t queued = 0;
  for (size_t scanned = 0; scanned < slot_count || queued > 0;) {
    size_t batch = smaller(QUEUE_KEYS - queued, slot_count - scanned);
    queued += sorter->scans->SIZED(take_pending)(slots + scanned, batch, queue + queued);
    scanned += batch;

    size_t i = 0;
    for (; i + EXCHANGE_KEYS <= queued; i += EXCHANGE_KEYS)
      SIZED(exchange)(slots, queue + i, EXCHANGE_KEYS);
    SIZED(exchange)(slots, queue + i, queued - i);
    queued = sorter->scans->SIZED(take_pending)(queue, queued, queue);
  }
}

/*
 * Step iii of 3.21, 3.22 and 3.23, a block of slots at a time. The prefix sum gives each fixed
 * element a its first sorted position c. Since a and c rise together, no cycle needs following: a
 * block whose keys would land on unread counters waits, and waiting blocks are written last first.
 */
static void SIZED(invert_and_expand)(const Sorter *sorter, Key *slots, size_t slot_count, Key min) {
  Key *counts = ((Scratch *)sorter->scratch)->SIZED(queue);
  size_t first_waiting = 0;
  size_t keys_so_far = 0;
  for (size_t block = 0; block < slot_count; block += EXPAND_SLOTS) {
    size_t block_end = smaller(block + EXPAND_SLOTS, slot_count);
    keys_so_far += sorter->scans->SIZED(count_keys)(slots + block, block_end - block);
    if (keys_so_far > block_end && block_end < slot_count)
      continue;

    size_t c = keys_so_far;
    for (size_t a = block + EXPAND_SLOTS; a > first_waiting;) {
      a -= EXPAND_SLOTS;
      size_t size = smaller(EXPAND_SLOTS, slot_count - a);
      memcpy(counts, slots + a, size * sizeof(Key));
      size_t key_count = sorter->scans->SIZED(count_keys)(counts, size);
      c -= key_count;
      sorter->scans->SIZED(expand)(counts, size, min + (Key)a, slots + c, key_count);
    }
    first_waiting = block_end;
  }
}

/* Sorts keys in min..min + slot_count - 1. Slots past n are borrowed, and put back as they were. */
static void SIZED(dense_sort)(const Sorter *sorter, Key *keys, size_t n, Key min,
                              size_t slot_count) {
  void *saved = ((Scratch *)sorter->scratch)->buffer;
  size_t own = smaller(n, slot_count);
  size_t borrowed_bytes = (slot_count - own) * sizeof(Key);
  memcpy(saved, keys + n, borrowed_bytes);
  memset(keys + n, 0, borrowed_bytes);

  for (size_t i = 0; i < own; i++)
    keys[i] = keys[i] - min + 1;
  SIZED(fix_and_count)(sorter, keys, slot_count);
  /* Keys that lie past the last slot displace nothing. */
  for (size_t i = own; i < n; i++)
    keys[keys[i] - min]--;
  SIZED(invert_and_expand)(sorter, keys, slot_count, min);

  memcpy(keys + n, saved, borrowed_bytes);
}
