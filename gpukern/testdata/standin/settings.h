// The environment variables that make the stand-in misbehave. Each is a whole number, unless it names a path.
//
//   STANDIN_GPUS          how many cards there are (2)
//   STANDIN_VERSION       the driver's CUDA version (12000)
//   STANDIN_INIT_ERROR    the result of cuInit
//   STANDIN_NVML_ERROR    the result of nvmlInit
//   STANDIN_BLAS_VERSION  cuBLAS's version (130000)
//   STANDIN_BLAS_ERROR    the status of cublasGemmEx
//   STANDIN_EXCLUSIVE     a folder for locks, which puts the cards in exclusive mode: one process on each
//   STANDIN_PTX           a library of kernels translated from PTX, to run in place of those of kernels.cu
//   STANDIN_RACES         1 to end such a kernel at its first data race
//   STANDIN_REVERSE       1 to run blocks, warps and lanes from last to first
//   STANDIN_LAST_BLOCK    1 to run only the last block of each launch, for matrices too large to go through
//
// These hold for every card, or with a suffix such as _1 for that card alone:
//
//   STANDIN_MEMORY_MB     its memory (4096)
//   STANDIN_BUSY_MB       memory that another process holds
//   STANDIN_TAKEN_MB      memory that is reported as free, and that another process then takes first
//   STANDIN_CACHED_MB     memory that is reported as used and yet can be had, which makes it a card with unified memory
//   STANDIN_L2_KB         its L2 cache (6144)
//   STANDIN_CAPABILITY    its compute capability (86)
//   STANDIN_OPEN_ERROR    the result of cuDevicePrimaryCtxRetain
//   STANDIN_LOAD_ERROR    the result of cuModuleLoadDataEx
//   STANDIN_FAIL_LAUNCH   the launch, from 1 in each context, that meets an illegal address
//   STANDIN_FAIL_TIMED    the same, counted from the first timed step, which comes after the self-test
//   STANDIN_SKIP_<name>   1 to make that kernel do nothing
#pragma once
#include <cstdlib>
#include <string>

constexpr int FIRST_BUS = 0x1a;  // of card 0

inline long setting(const char* name, long otherwise = 0) {
  const char* text = getenv(name);
  return text ? atol(text) : otherwise;
}

inline long cardSetting(const std::string& name, int card, long otherwise = 0) {
  return setting((name + "_" + std::to_string(card)).c_str(), setting(name.c_str(), otherwise));
}

inline size_t megabytes(const char* name, int card, long otherwise = 0) { return cardSetting(name, card, otherwise) * 1000000; }
inline size_t cardBytes(int card) { return megabytes("STANDIN_MEMORY_MB", card, 4096); }
inline size_t busyBytes(int card) { return megabytes("STANDIN_BUSY_MB", card); }
