// The dense product C = A·B, of m×k and k×n, where either operand may be stored transposed.
//
// A block computes a tile of C from strips of A and B in shared memory, and a thread a patch of the tile in registers.
// The next strips are on their way to registers meanwhile. A weight's gradient has few tiles and a huge k, so k is
// split into parts, whose products are added afterwards.
#pragma once
#include "quads.cuh"

// As in package device.
enum Form { NN, NT, TN };

// A tile is TILE × TILE, and a strip has DEPTH terms of each of its rows or columns. A patch is QUAD × QUAD.
constexpr int TILE = 64, DEPTH = 32;
static_assert(TILE / QUAD * TILE / QUAD == BLOCK, "a thread for each patch");
// Padding spreads a transposing store over the banks, and keeps each patch aligned for wide loads.
constexpr int STRIDE = TILE + 4;
// Where a strip is transposed, neighbouring threads load so many quads of one row.
constexpr int QUADS_TOGETHER = 4;

struct Product {
  float* c;  // with several parts, an m×n matrix for each
  const float *a, *b;
  // picked, if not null, has the rows of B to read in form TN, and otherwise the rows of C to write.
  const int* picked;
  int m, n, k, form, parts, accumulate;
};

// Operand is a matrix seen as lines of k elements: the rows of A, or the columns of B.
struct Operand {
  const float* data;
  const int* picked;  // its rows, or null
  int lines, k;
  bool linesAreRows;  // as it is stored
};

// Reader brings a thread's share of each strip of an operand to shared memory, by way of registers. A strip has zeros
// past the edges. The thread's quads lie in one column of the stored matrix.
struct Reader {
  static constexpr int QUADS = TILE * DEPTH / QUAD / BLOCK;
  static constexpr int SLABS = DEPTH / QUAD / QUADS_TOGETHER;

  Operand from;
  int width, row, rowStep, endRow, column, endColumn;  // in the stored matrix
  int place;                                           // of the first quad in the strip
  Quad quads[QUADS];

  MEMBER Reader(const Operand& operand, int firstLine, int firstDepth, int endDepth) : from(operand) {
    const bool rows = from.linesAreRows;
    const int line = rows ? lane() / QUADS_TOGETHER + warpInBlock() / SLABS * (WARP / QUADS_TOGETHER)
                          : threadIdx.x % (TILE / QUAD) * QUAD;
    const int depth = rows ? (lane() % QUADS_TOGETHER + warpInBlock() % SLABS * QUADS_TOGETHER) * QUAD
                           : threadIdx.x / (TILE / QUAD);
    place = depth * STRIDE + line;
    width = rows ? from.k : from.lines;
    rowStep = (rows ? TILE : DEPTH) / QUADS;
    row = rows ? firstLine + line : firstDepth + depth;
    endRow = rows ? from.lines : endDepth;
    column = rows ? firstDepth + depth : firstLine + line;
    endColumn = rows ? endDepth : from.lines;
  }

  // load starts on the next strip. It has no branch between its loads, so that they are all in flight together.
  MEMBER void load() {
    const float* at[QUADS];
    int wanted[QUADS];
#pragma unroll
    for (int q = 0; q < QUADS; q++) {
      int own = row + q * rowStep;
      wanted[q] = own < endRow ? endColumn - column : 0;
      if (from.picked && own < endRow) own = from.picked[own];
      at[q] = from.data + (i64)own * width + column;
      quads[q] = {};
    }
    if (width % QUAD == 0) {
#pragma unroll
      for (int q = 0; q < QUADS; q++)
        if (wanted[q] > 0) quads[q] = *(const Quad*)at[q];
    } else {
#pragma unroll
      for (int q = 0; q < QUADS; q++)
#pragma unroll
        for (int k = 0; k < QUAD; k++)
          if (wanted[q] > k) quads[q].at[k] = at[q][k];
    }
    column += from.linesAreRows ? DEPTH : 0;
    row += from.linesAreRows ? 0 : DEPTH;
  }

  MEMBER void store(float* strip) const {
    if (from.linesAreRows) {
#pragma unroll
      for (int q = 0; q < QUADS; q++)
#pragma unroll
        for (int k = 0; k < QUAD; k++) strip[place + k * STRIDE + q * (TILE / QUADS)] = quads[q].at[k];
    } else {
#pragma unroll
      for (int q = 0; q < QUADS; q++) *(Quad*)&strip[place + q * (DEPTH / QUADS) * STRIDE] = quads[q];
    }
  }
};

// Patch is a thread's part of a tile. A warp has 4×8 of them. Lanes 0 to 3 have 2×2, and so on, which halves the turns
// that their loads from shared memory take.
struct Patch {
  int row = (warpInBlock() / 2 * 4 + lane() / 16 * 2 + lane() % 2) * QUAD;
  int column = (warpInBlock() % 2 * 8 + lane() / 2 % 8) * QUAD;
  Quad rows[QUAD] = {};

  MEMBER void addStrips(const float* a, const float* b) {
#pragma unroll 16
    for (int d = 0; d < DEPTH; d++) {
      const Quad ofA = *(const Quad*)&a[d * STRIDE + row], ofB = *(const Quad*)&b[d * STRIDE + column];
#pragma unroll
      for (int i = 0; i < QUAD; i++) rows[i].add(ofA.at[i], ofB);
    }
  }

  // forRows calls move(quad, row of C) for each row of the patch that is in C.
  template <class Move> MEMBER void forRows(const Product& p, int part, int firstRow, Move move) {
    int inC[QUAD];
#pragma unroll
    for (int i = 0; i < QUAD; i++) {
      inC[i] = firstRow + row + i;
      if (p.picked && p.form != TN && inC[i] < p.m) inC[i] = p.picked[inC[i]];
    }
#pragma unroll
    for (int i = 0; i < QUAD; i++)
      if (firstRow + row + i < p.m) move(rows[i], p.c + ((i64)part * p.m + inC[i]) * p.n);
  }
};

// multiply computes one piece of a product: tiles across, then parts, then tiles down. It takes the whole block.
HELPER void multiply(const Product& p, unsigned piece) {
  __shared__ __align__(16) float stripA[DEPTH * STRIDE];
  __shared__ __align__(16) float stripB[DEPTH * STRIDE];
  const unsigned across = pieces(p.n, TILE);
  const int firstColumn = piece % across * TILE, part = piece / across % p.parts, firstRow = piece / across / p.parts * TILE;
  if (firstRow >= p.m) return;
  const int partDepth = DEPTH * pieces(p.k, DEPTH * p.parts);
  const int firstDepth = min((i64)part * partDepth, (i64)p.k), endDepth = firstDepth + min(partDepth, p.k - firstDepth);
  Reader a({p.a, nullptr, p.m, p.k, p.form != TN}, firstRow, firstDepth, endDepth);
  Reader b({p.b, p.form == TN ? p.picked : nullptr, p.n, p.k, p.form == NT}, firstColumn, firstDepth, endDepth);
  a.load();
  b.load();

  Patch patch;
  const Columns columns = quadFrom(firstColumn + patch.column, p.n);
  if (p.accumulate) patch.forRows(p, part, firstRow, [&](Quad& own, float* row) { own = columns.load(row); });
  for (int depth = firstDepth; depth < endDepth; depth += DEPTH) {
    a.store(stripA);
    b.store(stripB);
    __syncthreads();
    a.load();
    b.load();
    patch.addStrips(stripA, stripB);
    __syncthreads();
  }
  patch.forRows(p, part, firstRow, [&](Quad& own, float* row) { columns.store(row, own); });
}

// ofKeptRows cuts the product down to the rows that a draw has kept, if there is one. Only the GPU knows how many.
HELPER Product ofKeptRows(Product p, const i64* keptRows) {
  if (keptRows && p.form == TN) p.k = *keptRows;
  if (keptRows && p.form != TN) p.m = *keptRows;
  return p;
}

// Grid: a block for each tile of each part.
KERNEL_FITTING(3) gemm(float* c, const float* a, const float* b, const int* picked, const i64* keptRows, int m, int n,
                       int k, int form, int parts, int accumulate) {
  multiply(ofKeptRows({c, a, b, picked, m, n, k, form, parts, accumulate}, keptRows), blockIdx.x);
}

// addParts writes, or adds, the sum of the parts to 32 elements of c. The warps take turns at the parts.
HELPER void addParts(float* c, const float* parts, int partCount, i64 size, bool accumulate, i64 piece) {
  __shared__ float ofWarps[WARPS][WARP];
  const i64 i = piece * WARP + lane();
  float sum = 0;
  if (i < size) {
#pragma unroll 8
    for (int part = warpInBlock(); part < partCount; part += WARPS) sum += parts[part * size + i];
  }
  ofWarps[warpInBlock()][lane()] = sum;
  __syncthreads();
  if (i >= size || warpInBlock() != 0) return;
  for (int warp = 1; warp < WARPS; warp++) sum += ofWarps[warp][lane()];
  c[i] = sum + (accumulate ? c[i] : 0.0f);
}

// Grid: a block for each 32 elements.
KERNEL gemm_add_parts(float* c, const float* parts, int partCount, i64 size, int accumulate) {
  addParts(c, parts, partCount, size, accumulate, blockIdx.x);
}
