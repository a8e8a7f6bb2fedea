// The hashes of package rng, so that every device drops the same elements and keeps the same rows.
#pragma once
#include "common.cuh"

// Key.At
HELPER u64 keyAt(u64 key, u64 i) {
  u64 x = key + (i + 1) * 0x9e3779b97f4a7c15ull;
  x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9ull;
  x = (x ^ x >> 27) * 0x94d049bb133111ebull;
  return x ^ x >> 31;
}

// Key.Uniform
HELPER double uniform(u64 key, u64 i) { return (double)(keyAt(key, i) >> 11) / (1ull << 53); }

// Key.Column
HELPER unsigned columnKey(u64 key, int column) { return (unsigned)keyAt(key, column); }

// EdgeKey
HELPER unsigned hashRow(unsigned key, unsigned row) {
  unsigned h = row * 0x9e3779b9u ^ key;
  h = (h ^ h >> 16) * 0x7feb352du;
  return (h ^ h >> 15) * 0x846ca68bu;
}

// Kept
HELPER bool kept(unsigned column, unsigned row, unsigned threshold) { return hashRow(column, row) >> 8 >= threshold; }

// nodeOf is the number in the whole graph that a row's draws hash: see device.Part. nodes is null for a whole graph.
HELPER unsigned nodeOf(const int* nodes, i64 row) { return nodes ? nodes[row] : row; }
