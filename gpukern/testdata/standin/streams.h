// A stream of the stand-in. Kernels run at once, so only the stand-in for NCCL leaves work on one.
#pragma once

#include <cuda.h>

#include <functional>

struct CUstream_st {
  CUcontext context;
  bool blocking;  // it takes turns with the default stream
  bool busy = false;
  std::function<CUresult()> download;  // it arrives only when the host waits for it
};
