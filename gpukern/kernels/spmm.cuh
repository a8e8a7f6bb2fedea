// The sparse product Y = diag(left)·A·diag(right)·Z + diag(diagonal)·Z. values is null if A's are all 1.
#pragma once
#include "segments.cuh"

struct Hub {
  int row, firstSlot, endSlot;
};

// Output is where a product's sums go, and what turns them into Y. diagonal may be null.
struct Output {
  float *y, *slots;
  const float *z, *left, *diagonal;
  int width;

  // Z's own row is read only where the diagonal is not zero: elsewhere it may hold anything.
  MEMBER void store(Segment segment, Columns columns, const Quad& sums) const {
    if (segment.slot != NO_SLOT) return columns.store(slots + (i64)segment.slot * width, sums);
    const i64 at = (i64)segment.row * width;
    Quad result = {};
    result.add(left[segment.row], sums);
    if (diagonal && diagonal[segment.row] != 0) result.add(diagonal[segment.row], columns.load(z + at));
    columns.store(y + at, result);
  }
};

// A row whose left is zero costs nothing.
HELPER Task skippingZeroRows(Task task, const float* left) {
  if (task.exists && left[task.segment.row] == 0) task.end = task.first;
  return task;
}

struct Octet;

// It has the arguments of spmm_bf16. Grid: a group a segment × tiles of a quad a lane.
KERNEL_FITTING(4) spmm(float* __restrict__ y, float* __restrict__ slots, const float* __restrict__ z, const Octet*,
                       const i64* __restrict__ starts, const int* __restrict__ col, const float* __restrict__ values,
                       const Segment* __restrict__ segments, const int* __restrict__ order,
                       const float* __restrict__ left, const float* __restrict__ right,
                       const float* __restrict__ diagonal, int segmentCount, int lanes, int width) {
  const Task task = skippingZeroRows(ownTask(starts, segments, order, segmentCount, lanes), left);
  const Columns columns = ownColumns(blockIdx.y, lanes, width);
  Quad sums = {};
  gather<Term>(
      task, lanes, z, width, columns,
      [&](i64 e, bool) { return Term{col[e], right[col[e]] * (values ? values[e] : 1.0f)}; },
      [&](Term term, const Quad& row) { sums.add(term.weight, row); });
  if (task.exists) Output{y, slots, z, left, diagonal, width}.store(task.segment, columns, sums);
}

// Octet is eight columns in bf16, which is the upper half of a float. Word k has columns k and k + 4.
constexpr int OCTET = 2 * QUAD;
struct __align__(16) Octet {
  unsigned words[QUAD];
};

HELPER int octetsInRow(int width) { return (width + OCTET - 1) / OCTET; }

// toBF16 rounds to the nearest, and a tie to the even. A NaN is kept from carrying into the sign.
HELPER unsigned toBF16(float value) {
  const unsigned bits = __float_as_uint(value);
  return value != value ? 0x7fc0 : (bits + 0x7fff + (bits >> 16 & 1)) >> 16;
}

// pack_bf16 rounds diag(right)·Z, and pads its rows with zeros. Grid: a thread an octet.
KERNEL pack_bf16(Octet* __restrict__ packed, const float* __restrict__ z, const float* __restrict__ right, int rows,
                 int width) {
  const i64 i = threadInGrid(), row = i / octetsInRow(width);
  if (row >= rows) return;
  const int first = (i - row * octetsInRow(width)) * OCTET;
  const float scale = right[row];
  Octet octet = {};
  if (scale != 0) {
    const Quad low = quadFrom(first, width).load(z + row * width);
    const Quad high = quadFrom(first + QUAD, width).load(z + row * width);
#pragma unroll
    for (int k = 0; k < QUAD; k++) octet.words[k] = toBF16(scale * low.at[k]) | toBF16(scale * high.at[k]) << 16;
  }
  packed[i] = octet;
}

// spmm_bf16 gathers what pack_bf16 made, and sums in float. It skips the columns for which right, if not null, is zero.
// Grid: a group a segment × tiles of an octet a lane.
KERNEL_FITTING(4) spmm_bf16(float* __restrict__ y, float* __restrict__ slots, const float* __restrict__ z,
                            const Octet* __restrict__ packed, const i64* __restrict__ starts,
                            const int* __restrict__ col, const float* __restrict__ values,
                            const Segment* __restrict__ segments, const int* __restrict__ order,
                            const float* __restrict__ left, const float* __restrict__ right,
                            const float* __restrict__ diagonal, int segmentCount, int lanes, int width) {
  const Task task = skippingZeroRows(ownTask(starts, segments, order, segmentCount, lanes), left);
  const int octets = octetsInRow(width), own = blockIdx.y * lanes + member(lanes);
  const Octet* column = packed + min(own, octets - 1);  // a lane past the width reads, but stores nothing
  Quad low = {}, high = {};
  forTerms<Term>(
      task, lanes,
      [&](i64 e, bool) {
        const float value = values ? values[e] : 1.0f;
        return Term{col[e], right && right[col[e]] == 0 ? 0.0f : value};
      },
      [&](int row) { return column[(i64)row * octets]; },
      [&](Term term, const Octet& octet) {
#pragma unroll
        for (int k = 0; k < QUAD; k++) {
          low.at[k] += term.weight * __uint_as_float(octet.words[k] << 16);
          high.at[k] += term.weight * __uint_as_float(octet.words[k] & 0xffff0000);
        }
      });
  if (!task.exists) return;
  const Output output = {y, slots, z, left, diagonal, width};
  output.store(task.segment, quadFrom(own * OCTET, width), low);
  output.store(task.segment, quadFrom(own * OCTET + QUAD, width), high);
}

// spmm_hubs adds the slots of each hub. A null left stands for ones. Grid: a thread for each column of each hub.
KERNEL spmm_hubs(float* y, const float* slots, const float* z, const Hub* hubs, const float* left, const float* diagonal,
                 int hubCount, int width) {
  if (threadInGrid() >= (i64)hubCount * width) return;
  const Hub hub = hubs[threadInGrid() / width];
  const int column = threadInGrid() % width;
  float sum = 0;
#pragma unroll 8
  for (int slot = hub.firstSlot; slot < hub.endSlot; slot++) sum += slots[(i64)slot * width + column];
  if (left) sum *= left[hub.row];
  const i64 at = (i64)hub.row * width + column;
  y[at] = diagonal && diagonal[hub.row] != 0 ? sum + diagonal[hub.row] * z[at] : sum;
}
