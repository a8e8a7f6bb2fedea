// The stand-in's contexts: one for each card.
#pragma once

#include <cuda.h>

#include <mutex>

struct CUctx_st {
  int card;
  int retained = 0;
  int lock = -1;  // a file, in exclusive mode
  long launches = 0;
  long untimedLaunches = -1;      // before the first event was recorded
  CUresult fault = CUDA_SUCCESS;  // every later call returns it
};

extern thread_local CUcontext current;

// contextState is what a call in the current context must return if it is not to go on.
CUresult contextState();

// Threads take turns with the driver. A call has the lock from its first REQUIRE until it returns.
extern std::recursive_mutex driverLock;

#define NAMED(name, line) name##line
#define LOCKED(line) std::lock_guard<std::recursive_mutex> NAMED(lock, line)(driverLock)
#define REQUIRE(state) \
  LOCKED(__LINE__);    \
  if (CUresult result = (state)) return result
