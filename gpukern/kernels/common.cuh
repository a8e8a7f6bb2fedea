// What the kernels share. Every launch has blocks of BLOCK threads along x.
#pragma once

using i64 = long long;
using u64 = unsigned long long;

constexpr int BLOCK = 256;
constexpr int WARP = 32;
constexpr int WARPS = BLOCK / WARP;
constexpr unsigned ALL_LANES = 0xffffffff;

#define KERNEL extern "C" __global__ __launch_bounds__(BLOCK) void
// So many blocks must fit a multiprocessor. That tells the compiler how many registers it may spend on loads in flight.
#define KERNEL_FITTING(blocks) extern "C" __global__ __launch_bounds__(BLOCK, blocks) void
#define MEMBER __device__ __forceinline__
// Not static: nvcc would name a static function by a hash of this file's path, which differs between checkouts.
#define HELPER MEMBER

HELPER int lane() { return threadIdx.x % WARP; }
HELPER int warpInBlock() { return threadIdx.x / WARP; }
HELPER i64 threadInGrid() { return (i64)blockIdx.x * BLOCK + threadIdx.x; }
HELPER i64 warpInGrid() { return (i64)blockIdx.x * WARPS + warpInBlock(); }
HELPER i64 warpsInGrid() { return (i64)gridDim.x * WARPS; }
HELPER i64 threadsInGrid() { return (i64)gridDim.x * BLOCK; }

// A group is so many neighbouring lanes of a warp, a power of two. A lane is a member of one.
HELPER int member(int lanes) { return threadIdx.x & (lanes - 1); }
HELPER i64 groupInGrid(int lanes) { return threadInGrid() >> __popc(lanes - 1); }

template <class T> HELPER T pieces(T count, T size) { return (count + size - 1) / size; }

// Quad is the 16 bytes that a lane loads at once.
constexpr int QUAD = 4;
struct __align__(16) Quad {
  float at[QUAD];

  MEMBER void add(float weight, const Quad& other) {
#pragma unroll
    for (int k = 0; k < QUAD; k++) at[k] += weight * other.at[k];
  }
};

// groupSum gives every lane the sum over its group. It takes the whole warp.
template <class T> HELPER T groupSum(T value, int lanes) {
  for (int distance = lanes / 2; distance > 0; distance /= 2) value += __shfl_xor_sync(ALL_LANES, value, distance);
  return value;
}

// warpSum gives every lane the sum over the warp.
template <class T> HELPER T warpSum(T value) { return groupSum(value, WARP); }

// sumAcrossWarps gives every thread the sum over the threads of its block that have its lane.
HELPER double sumAcrossWarps(double value) {
  __shared__ double values[WARPS][WARP];
  values[warpInBlock()][lane()] = value;
  __syncthreads();
  double sum = 0;
  for (int warp = 0; warp < WARPS; warp++) sum += values[warp][lane()];
  __syncthreads();  // before the next call writes
  return sum;
}

// blockSum gives every thread the sum over the block.
HELPER double blockSum(double value) { return warpSum(sumAcrossWarps(value)); }

// storeBlockSum leaves the sum over the block in its place in sums, for add_blocks.
HELPER void storeBlockSum(double* sums, double value) {
  value = blockSum(value);
  if (threadIdx.x == 0) sums[blockIdx.x] = value;
}

// Grid: one block.
KERNEL add_blocks(double* total, const double* sums, int count) {
  double sum = 0;
  for (int i = threadIdx.x; i < count; i += BLOCK) sum += sums[i];
  storeBlockSum(total, sum);
}

// expNegative is eˣ for x ≤ 0. It is 0 below e⁻⁶⁰, as on the CPU, so that the same nodes score zero.
HELPER float expNegative(float x) { return x < -60 ? 0.0f : expf(x); }
