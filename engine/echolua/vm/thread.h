#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "engine/echolua/vm/value.h"

namespace arbiter::echolua::vm {

class Heap;
struct Instruction;

enum class FrameKind : uint16_t {
  kLua,
  kNative,
  kWaiting,    ///< An instruction that has more to do once its metamethod returns.
  kBoundary,   ///< C++ code waits here, so an error that reaches it is thrown.
  kProtected,  ///< `pcall`
  kHandled,    ///< `xpcall`
  kHost,       ///< Catches what nothing else does.
  kCoroutine,  ///< The bottom of one.
  kWrap,       ///< A function from `coroutine.wrap`, which passes errors on.
};

/// A call in progress. Its function is just below `base`.
struct Frame {
  /// It goes on after this instruction. A frame that is not Lua's may point into a Sequel.
  const Instruction* pc;
  Value* base;
  Value* results;
  int16_t wanted;  ///< How many results; or elc::kOpen.
  FrameKind kind;
  /// With varargs, the count of all arguments. In a Sequel, the slot of its call or results.
  uint32_t extra;
};

struct Deferred {
  Value value;
  size_t depth;  ///< Of the frame that deferred it.
};

/// A stack of values and one of frames: a coroutine, or the machine's own.
struct Thread : Object {
  enum class Status : uint8_t { kSuspended, kRunning, kNormal, kDead };

  /// Always there above a frame's slots and above `top`: enough to set up a metamethod's call.
  static constexpr size_t kSpareSlots = 8;

  Status status = Status::kSuspended;
  bool has_failed = false;  ///< It died of `error`, and has not been closed.
  Value* top = nullptr;     ///< The end of an open list, or of what a native function has pushed.
  Value* stack = nullptr;
  Value* stack_limit = nullptr;  ///< The spare slots lie beyond it.
  Frame* frame = nullptr;
  Frame* frames = nullptr;
  Frame* last_frame = nullptr;
  std::vector<Deferred> deferred;
  Thread* resumer = nullptr;
  uint32_t resumers = 0;    ///< How many threads wait for this one.
  uint32_t boundaries = 0;  ///< Frames of that kind, across which it cannot yield.
  Value error;

  static Thread& make(Heap& heap);

  size_t depth() const { return frame - frames; }
  /// Moves the stack, and so outdates pointers into it but those in the thread and its frames.
  void grow_stack(Heap& heap, size_t slots);
  /// The same for the frames. False at kMaxCallDepth.
  bool grow_frames(Heap& heap);
  /// Drops all frames but the first, and leaves that empty.
  void reset(FrameKind kind, const Instruction* pc);
  /// The end of the slots that may be in use.
  Value* extent() const;
  void release_parts(Heap& heap);
};

}  // namespace arbiter::echolua::vm
