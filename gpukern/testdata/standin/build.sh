#!/bin/sh
# Builds the stand-in for NVIDIA's libraries, which runs kernels.cu on the CPU. It needs g++ on x86-64 Linux.
#
#   RSC_TUI_CUDA_INCLUDE=<the folder of a CUDA 12 cuda.h> sh build.sh DIR [flags for g++]
#
# LD_LIBRARY_PATH=DIR then gives rsc-tui two GPUs, and DIR:DIR/cublas gives it cuBLAS too.
set -eu
here=$(dirname "$0")
out=${1:?name the folder to build in}
shift
mkdir -p "$out/cublas"

# library PATH SOURCES AND FLAGS... The switch between fibers does not keep a shadow stack, so control-flow protection is off.
library() {
  g++ -std=c++17 -O2 -fPIC -shared -fno-semantic-interposition -fcf-protection=none -fno-strict-aliasing -Wall -Wno-unknown-pragmas \
    -I"${RSC_TUI_CUDA_INCLUDE:?name the folder of cuda.h}" -Wl,-soname,"$(basename "$1")" -o "$@"
}
library "$out/libcuda.so.1" "$here/context.cc" "$here/driver.cc" "$here/memory.cc" "$here/kernels.cc" "$here/fibers.cc" \
  "$here/streams.cc" "$@" -ldl
library "$out/libnvidia-ml.so.1" "$here/nvml.cc" "$@"
library "$out/cublas/libcublas.so.13" "$here/cublas.cc" "$out/libcuda.so.1" "$@"
