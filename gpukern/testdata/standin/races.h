// Finds data races in kernels that were translated from PTX, if STANDIN_RACES is 1.
//
// Within a launch, only bar.sync orders the threads of a block, and only bar.warp.sync those of a warp. Nothing orders
// two blocks. Two accesses to a word race if nothing orders them, unless both read or both are atomic.
#pragma once
#include <cstdio>
#include <memory>
#include <unordered_map>

#include "fibers.h"
#include "settings.h"

// ld.global.nc is a CACHED_READ. It may miss a write of the same launch, whatever orders them.
enum class Access { READ, CACHED_READ, WRITE, ATOMIC };

namespace races {

constexpr int SEVERAL = -1;

// Accesses stands for those to a word, of one kind, that a later access could still race with.
struct Accesses {
  unsigned lifetime;  // a launch or, in shared memory, a block
  int block, warp, thread;
  unsigned blockBarriers, warpBarriers;  // that they had passed
  int line;

  bool raceWith(const Accesses& later) const {
    if (lifetime != later.lifetime) return false;
    if (block != later.block || block == SEVERAL) return true;
    if (blockBarriers != later.blockBarriers) return false;
    if (warp != later.warp) return true;
    return warpBarriers == later.warpBarriers && thread != later.thread;
  }

  // Whatever follows the later access in order also follows those that came before it in order, so they are forgotten.
  void add(const Accesses& later) {
    if (!raceWith(later)) *this = later;
    else if (block != later.block) block = SEVERAL;
    else if (warp != later.warp) warp = SEVERAL;
    else thread = SEVERAL;
  }
};

struct Word {
  Accesses reads, writes, atomics;
};

static bool checking;
static unsigned lifetimes, launch, block, blockBarriers[BLOCK_THREADS], warpBarriers[BLOCK_THREADS];

static Word& wordAt(const char* address) {
  constexpr uintptr_t PAGE_WORDS = 1024;
  static std::unordered_map<uintptr_t, std::unique_ptr<Word[]>> pages;
  static std::pair<uintptr_t, Word*> recent[64];  // the map is slow to ask at every access
  const uintptr_t word = uintptr_t(address) / 4, number = word / PAGE_WORDS;
  auto& known = recent[number % std::size(recent)];
  if (known.first != number) {
    auto& page = pages[number];
    if (!page) page = std::make_unique<Word[]>(PAGE_WORDS);
    known = {number, page.get()};
  }
  return known.second[word % PAGE_WORDS];
}

static void beginLaunch() {
  checking = setting("STANDIN_RACES");
  launch = ++lifetimes;
}

static void beginBlock() {
  block = ++lifetimes;
  for (int thread = 0; thread < BLOCK_THREADS; thread++) blockBarriers[thread] = warpBarriers[thread] = 0;
}

static void refuse(const Accesses& earlier, const Accesses& own) {
  static char cause[80];
  if (!earlier.raceWith(own)) return;
  snprintf(cause, sizeof cause, "lines %d and %d of the PTX race", earlier.line, own.line);
  trap(cause);
}

__attribute__((noinline)) static void check(const char* start, int bytes, Access access, bool shared, int line) {
  const int thread = threadIdx.x, ownBlock = access == Access::CACHED_READ ? SEVERAL : block;
  const Accesses own = {shared ? block : launch, ownBlock, thread / WARP_LANES, thread,
                        blockBarriers[thread], warpBarriers[thread], line};
  const bool reads = access == Access::READ || access == Access::CACHED_READ;
  for (int offset = 0; offset < bytes; offset += 4) {
    Word& word = wordAt(start + offset);
    if (shared && access != Access::WRITE && word.writes.lifetime != block) trap("a read of shared memory that nothing wrote");
    refuse(word.writes, own);
    if (!reads) refuse(word.reads, own);
    if (access != Access::ATOMIC) refuse(word.atomics, own);
    (reads ? word.reads : access == Access::WRITE ? word.writes : word.atomics).add(own);
  }
}

}  // namespace races
