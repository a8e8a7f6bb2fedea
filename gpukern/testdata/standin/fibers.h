// Runs a grid of CUDA threads on the calling OS thread. Each is a fiber, which runs until it must wait for others.
#pragma once
#include <cstdint>
#include <functional>

constexpr int BLOCK_THREADS = 256, WARP_LANES = 32;

struct Index {
  unsigned x, y;
};
extern Index threadIdx, blockIdx, gridDim;

// runGrid runs body on every thread, one block after another, and calls beforeBlock, if any, before each.
// It returns null, or how the threads broke CUDA's rules.
const char* runGrid(Index grid, const std::function<void()>& body, void (*beforeBlock)());

// trap ends the launch from within a thread, as a GPU does on a misaligned address.
[[noreturn]] void trap(const char* cause);

// meetBlock waits until all the threads of the block have come to the same line of source.
void meetBlock(int line);

// meetWarp does so for the warp, and returns the value that each lane brought.
const uint64_t* meetWarp(int line, uint64_t value);
