#!/bin/sh
# Builds the stand-in for NCCL, beside a driver that build.sh has built.
#
#   RSC_TUI_CUDA_INCLUDE=<the folder of cuda.h> RSC_TUI_NCCL_INCLUDE=<that of nccl.h> sh build-nccl.sh DRIVER_DIR DIR
set -eu
g++ -std=c++17 -O1 -fPIC -shared -Wall -isystem "${RSC_TUI_CUDA_INCLUDE:?}" -isystem "${RSC_TUI_NCCL_INCLUDE:?}" \
  -Wl,-soname,libnccl.so.2 -o "$2/libnccl.so.2" "$(dirname "$0")/nccl.cc" "$1/libcuda.so.1"
