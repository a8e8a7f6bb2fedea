// A stream of the stand-in. Kernels run at once, so only the stand-in for NCCL leaves work on one.
#pragma once

#include <cuda.h>

struct CUstream_st {
  CUcontext context;
  bool blocking;  // it takes turns with the default stream
  bool busy = false;
};
