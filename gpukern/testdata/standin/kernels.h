// The kernels of kernels.cu, compiled for the CPU.
#pragma once
#include <functional>

#include "fibers.h"

// CUfunc_st is what cuda.h's CUfunction points to.
struct CUfunc_st {
  const char* name;
  // bind copies the arguments of a launch, and returns the work of one thread.
  std::function<void()> (*bind)(void** arguments);
  // beforeBlock is set only for a kernel translated from PTX.
  void (*beforeBlock)();
};

// findKernel returns null for an unknown name.
CUfunc_st* findKernel(const char* name);
