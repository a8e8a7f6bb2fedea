// The loss of link prediction, as device.Linking describes it. Two sparse products come between these kernels.
// A group of LINK_LANES lanes takes a node or a pair. One past the last does no work, but must still meet its warp.
#pragma once
#include "random.cuh"

constexpr int LINK_LANES = 8;
constexpr float LEAST_LENGTH = 1e-12f;  // as in package device
constexpr int FEISTEL_ROUNDS = 6;       // as in package rng

// Key.Permute
HELPER int permute(u64 key, unsigned i, unsigned n) {
  int halfBits = 0;
  while (1ull << 2 * halfBits < n) halfBits++;
  const unsigned mask = (1u << halfBits) - 1;
  do {
    unsigned left = i >> halfBits, right = i & mask;
    for (int round = 0; round < FEISTEL_ROUNDS; round++) {
      const unsigned mixed = left ^ ((unsigned)keyAt(key, right * FEISTEL_ROUNDS + round) & mask);
      left = right;
      right = mixed;
    }
    i = left << halfBits | right;
  } while (i >= n);
  return i;
}

// link_seats is Links.Seat. Grid: a thread a node.
KERNEL link_seats(int* __restrict__ seatOf, const int* __restrict__ seats, u64 key, int firstSide, int nodes) {
  const i64 node = threadInGrid();
  if (node >= nodes) return;
  const int seat = seats[node];
  const bool second = seat >= firstSide;
  const int start = second ? firstSide : 0;
  seatOf[node] = start + permute(keyAt(key, second), seat - start, second ? nodes - firstSide : firstSide);
}

// groupDot gives every lane of a group the dot product of two rows, or 0 unless wanted. It takes the whole warp.
HELPER float groupDot(const float* x, const float* y, int width, bool wanted) {
  float sum = 0;
  const int end = wanted ? width : 0;
  if (width % 4 == 0) {
#pragma unroll 2
    for (int j = 4 * member(LINK_LANES); j < end; j += 4 * LINK_LANES) {
      const Quad a = *(const Quad*)(x + j), b = *(const Quad*)(y + j);
#pragma unroll
      for (int k = 0; k < 4; k++) sum += a.at[k] * b.at[k];
    }
  } else {
    for (int j = member(LINK_LANES); j < end; j += LINK_LANES) sum += x[j] * y[j];
  }
  return groupSum(sum, LINK_LANES);
}

HELPER float inverseLength(const float* row, int width, bool wanted) {
  const float length = sqrtf(groupDot(row, row, width, wanted));
  return length < LEAST_LENGTH ? 0.0f : 1 / length;
}

// link_unit_rows scales each row of z to length 1, and stores it both by node and by seat. Grid: a group a node.
KERNEL link_unit_rows(float* __restrict__ unit, float* __restrict__ seated, const float* __restrict__ z,
                      const int* __restrict__ seatOf, int nodes, int width) {
  const i64 node = groupInGrid(LINK_LANES), at = node * width;
  const float scale = inverseLength(z + at, width, node < nodes);
  if (node >= nodes) return;
  const i64 atSeat = (i64)seatOf[node] * width;
  for (int j = member(LINK_LANES); j < width; j += LINK_LANES) unit[at + j] = seated[atSeat + j] = scale * z[at + j];
}

struct __align__(8) TwoIndices {
  unsigned first, second;
};

// link_slopes writes each pair's ∂loss/∂cosine to its two places in values, and each block's sum of losses.
// scale·cosine − offset is the logit, turned so that it is positive when wrong. Grid: any.
KERNEL link_slopes(double* __restrict__ sums, float* __restrict__ values, const float* __restrict__ rows,
                   const TwoIndices* __restrict__ pairs, const TwoIndices* __restrict__ places, float scale,
                   float offset, float slope, int count, int width) {
  constexpr int GROUPS = WARP / LINK_LANES;
  double sum = 0;
  for (i64 first = warpInGrid() * GROUPS; first < count; first += warpsInGrid() * GROUPS) {
    const i64 k = first + lane() / LINK_LANES;
    const TwoIndices pair = pairs[k < count ? k : first];
    const float cosine = groupDot(rows + (i64)pair.first * width, rows + (i64)pair.second * width, width, true);
    if (k < count && member(LINK_LANES) == 0) {
      const float wrongness = scale * cosine - offset, small = expNegative(-fabsf(wrongness));
      const TwoIndices place = places[k];
      sum += fmaxf(wrongness, 0.0f) + log1pf(small);
      values[place.first] = values[place.second] = slope * (wrongness > 0 ? 1.0f : small) / (1 + small);
    }
  }
  storeBlockSum(sums, sum);
}

// link_backward replaces z by (g − u·⟨u, g⟩)/‖z‖, where u = z/‖z‖, and g is the sum of the node's row of byNode and
// its seat's row of bySeat. Grid: a group a node.
KERNEL link_backward(float* z, const float* __restrict__ byNode, const float* __restrict__ bySeat,
                     const int* __restrict__ seatOf, int nodes, int width) {
  const i64 node = groupInGrid(LINK_LANES);
  const bool exists = node < nodes;
  float* row = z + node * width;
  const float *ofEdges = byNode + node * width, *ofRandom = bySeat + (exists ? (i64)seatOf[node] * width : 0);
  const float scale = inverseLength(row, width, exists);
  const float along = (groupDot(row, ofEdges, width, exists) + groupDot(row, ofRandom, width, exists)) * scale * scale;
  __syncwarp();  // every lane has read the row
  if (!exists) return;
  for (int j = member(LINK_LANES); j < width; j += LINK_LANES)
    row[j] = (ofEdges[j] + ofRandom[j] - along * row[j]) * scale;
}
