// What the C++ from ptx2cc needs: PTX's memory, its meetings, and the arithmetic that C++ lacks.
// The file that includes it defines SHARED_BYTES before, and translatedKernels after.
#pragma once
#include <algorithm>
#include <array>
#include <cfenv>
#include <cmath>
#include <cstring>
#include <limits>
#include <type_traits>
#include <vector>

#include "kernels.h"
#include "races.h"

// Kernels.

extern std::vector<CUfunc_st> translatedKernels;

extern "C" __attribute__((visibility("default"))) CUfunc_st* findTranslated(const char* name) {
  for (CUfunc_st& kernel : translatedKernels)
    if (strcmp(kernel.name, name) == 0) return &kernel;
  return nullptr;
}

// bindArguments copies as many bytes of each argument as its .param has.
template <void (*KERNEL)(const uint64_t*), size_t... SIZES> static std::function<void()> bindArguments(void** arguments) {
  std::array<uint64_t, sizeof...(SIZES)> values{};
  uint64_t* next = values.data();
  (memcpy(next++, *arguments++, SIZES), ...);
  races::beginLaunch();
  return [=] { KERNEL(values.data()); };
}

// Memory. A shared address is an offset, and any other is the host's own.

alignas(16) static char sharedMemory[SHARED_BYTES];

static void beginBlock() {
  memset(sharedMemory, 0xff, SHARED_BYTES);
  races::beginBlock();
}

static inline char* checked(char* start, size_t bytes, Access access, bool shared, int line) {
  if (uintptr_t(start) % bytes) trap("misaligned address");
  if (races::checking) races::check(start, bytes, access, shared, line);
  return start;
}

__attribute__((noinline)) static char* inShared(uint32_t offset, size_t bytes, Access access, int line) {
  if (offset + bytes > SHARED_BYTES) trap("address outside shared memory");
  return checked(sharedMemory + offset, bytes, access, true, line);
}

__attribute__((noinline)) static char* inGlobal(uint64_t address, size_t bytes, Access access, int line) {
  return checked((char*)address, bytes, access, false, line);
}

// Warps and barriers.

static inline const uint64_t* meetLanes(int line, uint32_t mask, uint64_t value) {
  if (mask != ~0u) trap("the stand-in has only meetings of whole warps");
  return meetWarp(line, value);
}

static inline void blockBarrier(int line) {
  meetBlock(line);
  races::blockBarriers[threadIdx.x]++;
}

static inline void warpBarrier(int line, uint32_t mask) {
  meetLanes(line, mask, 0);
  races::warpBarriers[threadIdx.x]++;
}

static inline uint32_t ballot(int line, uint32_t mask, bool vote) {
  const uint64_t* votes = meetLanes(line, mask, vote);
  uint32_t bits = 0;
  for (int lane = 0; lane < WARP_LANES; lane++) bits |= votes[lane] << lane;
  return bits;
}

enum class Shuffle { up, down, bfly, idx };

struct Shuffled {
  uint32_t value;
  bool inRange;
};

// Bits 8 to 12 of limits mark the part of a lane's number that stays, and bits 0 to 4 bound the rest.
static inline Shuffled shuffle(int line, Shuffle mode, uint32_t own, uint32_t operand, uint32_t limits, uint32_t mask) {
  const int lane = threadIdx.x % WARP_LANES, b = operand % WARP_LANES, segment = limits >> 8 & 31;
  const int bound = (lane & segment) | (limits & 31 & ~segment);
  int source = (lane & segment) | (b & ~segment);
  if (mode == Shuffle::up) source = lane - b;
  if (mode == Shuffle::down) source = lane + b;
  if (mode == Shuffle::bfly) source = lane ^ b;
  const bool inRange = mode == Shuffle::up ? source >= bound : source <= bound;
  return {uint32_t(meetLanes(line, mask, own)[inRange ? source : lane]), inRange};
}

// Integers.

template <class T> constexpr uint32_t WIDTH = 8 * sizeof(T);

template <class To, class From> static inline To bitsOf(From from) {
  static_assert(sizeof(To) == sizeof(From));
  To to;
  memcpy(&to, &from, sizeof to);
  return to;
}

template <class T> static inline std::conditional_t<std::is_signed_v<T>, int64_t, uint64_t> widen(T x) { return x; }

template <class T> static inline T highHalf(T a, T b) {
  return std::conditional_t<std::is_signed_v<T>, __int128, unsigned __int128>(a) * b >> WIDTH<T>;
}

// A shift by the width or more moves every bit out.
template <class T> static inline T shiftLeft(T x, uint32_t by) { return by < WIDTH<T> ? uint64_t(x) << by : 0; }
template <class T> static inline T shiftRight(T x, uint32_t by) { return by < WIDTH<T> ? x >> by : x < 0 ? -1 : 0; }

template <class T> static inline uint32_t leadingZeros(T x) { return x ? __builtin_clzll(x) - (64 - WIDTH<T>) : WIDTH<T>; }

template <class T> static inline T reverseBits(T x) {
  T reversed = 0;
  for (uint32_t i = 0; i < WIDTH<T>; i++) reversed = reversed << 1 | (x >> i & 1);
  return reversed;
}

// A signed field is extended by its top bit.
template <class T> static inline T extractField(T x, uint32_t start, uint32_t length) {
  const uint32_t spare = WIDTH<T> - std::min(length & 255, WIDTH<T>);
  return shiftRight(shiftLeft(shiftRight(x, start & 255), spare), spare);
}

template <class T> static inline T insertField(T field, T into, uint32_t start, uint32_t length) {
  const T mask = shiftLeft(T(shiftLeft(T(1), length & 255) - 1), start & 255);
  return (into & ~mask) | (shiftLeft(field, start & 255) & mask);
}

// Each of four digits picks one of the eight bytes of b and a, or with its top bit only that byte's sign.
static inline uint32_t permuteBytes(uint32_t a, uint32_t b, uint32_t digits) {
  uint32_t result = 0;
  for (int i = 0; i < 4; i++, digits >>= 4) {
    const int8_t byte = (uint64_t(b) << 32 | a) >> 8 * (digits & 7);
    result |= uint32_t(uint8_t(digits & 8 ? byte >> 7 : byte)) << 8 * i;
  }
  return result;
}

// Floats. The approximate instructions are computed to full accuracy here; a GPU's differ by a few last bits.

static inline float flushed(float x) { return std::fpclassify(x) == FP_SUBNORMAL ? std::copysign(0.0f, x) : x; }

// The volatiles keep the operation between the two changes of mode.
static inline float fmaRounded(int mode, volatile float a, float b, float c) {
  fesetround(mode);
  volatile float result = std::fma(a, b, c);
  fesetround(FE_TONEAREST);
  return result;
}

template <class To, class From> static inline To saturated(From whole) {
  using Limits = std::numeric_limits<To>;
  if (std::is_floating_point_v<To>) return whole;
  if (std::isnan(whole)) return 0;
  return whole <= From(Limits::min()) ? Limits::min() : whole >= From(Limits::max()) ? Limits::max() : To(whole);
}
