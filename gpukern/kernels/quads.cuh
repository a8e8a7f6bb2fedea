// How a lane reads and writes four columns of a row.
#pragma once
#include "common.cuh"

// Columns is the four columns of a quad. Those past the width read as zero, and are not written.
struct Columns {
  int first, step, width;
  bool packed;  // they are 16 aligned bytes in every row

  MEMBER Quad loadApart(const float* row) const {
    Quad quad = {};
#pragma unroll
    for (int k = 0; k < QUAD; k++)
      if (first + k * step < width) quad.at[k] = row[first + k * step];
    return quad;
  }

  MEMBER Quad load(const float* row) const {
    if (!packed) return loadApart(row);
    Quad quad = {};
    if (first < width) quad = *(const Quad*)(row + first);
    return quad;
  }

  MEMBER void store(float* row, const Quad& quad) const {
    if (packed) {
      if (first < width) *(Quad*)(row + first) = quad;
      return;
    }
#pragma unroll
    for (int k = 0; k < QUAD; k++)
      if (first + k * step < width) row[first + k * step] = quad.at[k];
  }
};

// ownColumns is a lane's part of a tile. Where the width rules out 16-byte loads, neighbours read neighbouring floats.
HELPER Columns ownColumns(int tile, int lanes, int width) {
  const int start = tile * lanes * QUAD;
  if (width % QUAD == 0) return {start + member(lanes) * QUAD, 1, width, true};
  return {start + member(lanes), lanes, width, false};
}

// quadFrom is four neighbouring columns.
HELPER Columns quadFrom(int first, int width) { return {first, 1, width, width % QUAD == 0}; }
