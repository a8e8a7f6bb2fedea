#include "fibers.h"

#include <sys/mman.h>

#include "settings.h"

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/common_interface_defs.h>
#else
#define __sanitizer_start_switch_fiber(...)
#define __sanitizer_finish_switch_fiber(...)
#endif

Index threadIdx, blockIdx, gridDim;

// switchStack saves the registers that a call must keep, and goes on where another stack left off.
// swapcontext would do, but its system calls make it 70 times slower.
extern "C" void switchStack(void** save, void* load);
asm(R"(
  .pushsection .text
  .hidden switchStack
  .globl switchStack
switchStack:
  push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15
  mov %rsp, (%rdi)
  mov %rsi, %rsp
  pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp
  pop %rax
  jmp *%rax
  .popsection
)");

namespace {

constexpr int BLOCK_WARPS = BLOCK_THREADS / WARP_LANES;
constexpr size_t STACK_BYTES = 64 * 1024 + 320;  // the odd part spreads the stacks over the cache's sets

enum State { AT_WARP_MEETING, AT_BLOCK_MEETING, DONE };

struct Fiber {
  void* stackPointer;
  State state;
  int line;
  uint64_t brought;
};

Fiber fibers[BLOCK_THREADS];
char* stacks;
const std::function<void()>* work;
const char* trapped;
uint64_t exchanged[WARP_LANES];  // at the latest meeting of a warp

void* schedulerStackPointer;
[[maybe_unused]] const void* schedulerStack;
[[maybe_unused]] size_t schedulerStackBytes;

// resume runs a thread until it waits or ends.
void resume(int thread) {
  threadIdx.x = thread;
  __sanitizer_start_switch_fiber(nullptr, stacks + thread * STACK_BYTES, STACK_BYTES);
  switchStack(&schedulerStackPointer, fibers[thread].stackPointer);
  __sanitizer_finish_switch_fiber(nullptr, nullptr, nullptr);
}

void suspend(State state, int line) {
  Fiber& self = fibers[threadIdx.x];
  self.state = state;
  self.line = line;
  __sanitizer_start_switch_fiber(nullptr, schedulerStack, schedulerStackBytes);
  switchStack(&self.stackPointer, schedulerStackPointer);
  __sanitizer_finish_switch_fiber(nullptr, &schedulerStack, &schedulerStackBytes);
}

[[noreturn]] void fiberMain() {
  __sanitizer_finish_switch_fiber(nullptr, &schedulerStack, &schedulerStackBytes);
  for (;;) {
    (*work)();
    suspend(DONE, 0);
  }
}

// makeFibers lays out each stack as if switchStack had been called at the entry of fiberMain.
void makeFibers() {
  stacks = (char*)mmap(nullptr, BLOCK_THREADS * STACK_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  for (int thread = 0; thread < BLOCK_THREADS; thread++) {
    void** returnAddress = (void**)(stacks + (thread + 1) * STACK_BYTES) - 2;
    *returnAddress = (void*)fiberMain;
    fibers[thread].stackPointer = returnAddress - 6;
  }
}

// together reports whether the fibers have all stopped at one place.
bool together(const Fiber* group, int count) {
  for (int i = 1; i < count; i++)
    if (group[i].state != group[0].state || group[i].line != group[0].line) return false;
  return true;
}

// runWarp takes a warp as far as it can go alone, and each lane likewise, so that a missing barrier gives wrong numbers.
bool runWarp(int warp, bool reverse) {
  Fiber* lanes = fibers + warp * WARP_LANES;
  for (;;) {
    for (int i = 0; i < WARP_LANES; i++) resume(warp * WARP_LANES + (reverse ? WARP_LANES - 1 - i : i));
    if (trapped || !together(lanes, WARP_LANES)) return false;
    if (lanes[0].state != AT_WARP_MEETING) return true;
    for (int i = 0; i < WARP_LANES; i++) exchanged[i] = lanes[i].brought;
  }
}

const char* runBlock(const std::function<void()>& body, bool reverse) {
  if (!stacks) makeFibers();
  work = &body;
  trapped = nullptr;
  const char* broken = nullptr;
  do {
    for (int i = 0; i < BLOCK_WARPS && !broken; i++)
      if (!runWarp(reverse ? BLOCK_WARPS - 1 - i : i, reverse)) broken = "the lanes of a warp did not all meet";
    if (!broken && !together(fibers, BLOCK_THREADS)) broken = "the threads of a block did not all meet";
  } while (!broken && fibers[0].state != DONE);
  if (broken) stacks = nullptr;  // its fibers are stuck in the kernel
  return trapped ? trapped : broken;
}

}  // namespace

const char* runGrid(Index grid, const std::function<void()>& body, void (*beforeBlock)()) {
  const bool reverse = setting("STANDIN_REVERSE");
  const uint64_t blocks = (uint64_t)grid.x * grid.y;
  gridDim = grid;
  for (uint64_t i = setting("STANDIN_LAST_BLOCK") ? blocks - 1 : 0; i < blocks; i++) {
    const uint64_t block = reverse ? blocks - 1 - i : i;
    blockIdx = {unsigned(block % grid.x), unsigned(block / grid.x)};
    if (beforeBlock) beforeBlock();
    if (const char* broken = runBlock(body, reverse)) return broken;
  }
  return nullptr;
}

void trap(const char* cause) {
  trapped = cause;
  for (;;) suspend(DONE, 0);
}

void meetBlock(int line) { suspend(AT_BLOCK_MEETING, line); }

const uint64_t* meetWarp(int line, uint64_t value) {
  fibers[threadIdx.x].brought = value;
  suspend(AT_WARP_MEETING, line);
  return exchanged;
}
