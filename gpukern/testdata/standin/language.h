// As much of CUDA C++ as kernels.cu uses, for g++.
#pragma once
#include <algorithm>
#include <cmath>
#include <cstring>

#include "fibers.h"

using std::max;
using std::min;

#define __global__
#define __device__
#define __forceinline__ inline
#define __launch_bounds__(...)
#define __align__(bytes) __attribute__((aligned(bytes)))
#define __popc __builtin_popcount
#define __fmul_rn(a, b) ((a) * (b))

// Blocks run one at a time. races.h finds a read of shared memory that the block has not written.
#define __shared__ static

template <unsigned MASK> static const uint64_t* meetLanes(int line, uint64_t value) {
  static_assert(MASK == 0xffffffff, "the stand-in has only meetings of whole warps");
  return meetWarp(line, value);
}

template <unsigned MASK, class T> static T shuffleXor(int line, T value, int distance) {
  uint64_t bits = 0;
  memcpy(&bits, &value, sizeof value);
  const int partner = (threadIdx.x ^ distance) % WARP_LANES;
  memcpy(&value, meetLanes<MASK>(line, bits) + partner, sizeof value);
  return value;
}

template <unsigned MASK> static unsigned ballot(int line, bool vote) {
  const uint64_t* votes = meetLanes<MASK>(line, vote);
  unsigned bits = 0;
  for (int lane = 0; lane < WARP_LANES; lane++) bits |= votes[lane] << lane;
  return bits;
}

#define __syncthreads() meetBlock(__LINE__)
#define __syncwarp() meetWarp(__LINE__, 0)
#define __shfl_xor_sync(mask, value, distance) shuffleXor<mask>(__LINE__, value, distance)
#define __ballot_sync(mask, vote) ballot<mask>(__LINE__, vote)

static unsigned __float_as_uint(float value) {
  unsigned bits;
  memcpy(&bits, &value, sizeof bits);
  return bits;
}

static float __uint_as_float(unsigned bits) {
  float value;
  memcpy(&value, &bits, sizeof value);
  return value;
}

// There is none for floats, whose sum would depend on the order of the blocks.
static void atomicAdd(unsigned long long* to, unsigned long long value) { *to += value; }
