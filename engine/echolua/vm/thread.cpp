#include "engine/echolua/vm/thread.h"

#include <algorithm>
#include <memory>

#include "engine/echolua/vm/code.h"
#include "engine/echolua/vm/heap.h"
#include "engine/echolua/vm/limits.h"

namespace arbiter::echolua::vm {
namespace {

constexpr size_t kFirstSlots = 24;
constexpr size_t kFirstFrames = 4;

template <typename T>
T* resized(Heap& heap, T* part, size_t old_count, size_t new_count) {
  return static_cast<T*>(heap.resize_part(part, old_count * sizeof(T), new_count * sizeof(T)));
}

size_t slot_count(const Thread& thread) {
  return thread.stack == nullptr ? 0 : thread.stack_limit - thread.stack + Thread::kSpareSlots;
}

size_t frame_count(const Thread& thread) {
  return thread.frames == nullptr ? 0 : thread.last_frame - thread.frames + 1;
}

}  // namespace

Thread& Thread::make(Heap& heap) {
  auto& thread = heap.make<Thread>(Tag::kThread);
  thread.stack = resized<Value>(heap, nullptr, 0, kFirstSlots + kSpareSlots);
  thread.stack_limit = thread.stack + kFirstSlots;
  std::uninitialized_fill_n(thread.stack, kFirstSlots + kSpareSlots, Value());
  thread.frames = resized<Frame>(heap, nullptr, 0, kFirstFrames);
  thread.last_frame = thread.frames + kFirstFrames - 1;
  thread.reset(FrameKind::kBoundary, nullptr);
  return thread;
}

void Thread::reset(FrameKind kind, const Instruction* pc) {
  frame = frames;
  top = stack + 1;
  stack[0] = Value();
  *frame = {pc, top, stack, elc::kOpen, kind, 0};
}

void Thread::grow_stack(Heap& heap, size_t slots) {
  const size_t old_count = slot_count(*this);
  const size_t new_count = old_count + std::max(old_count / 2, slots + kSpareSlots);
  const auto old_start = reinterpret_cast<uintptr_t>(stack);
  stack = resized(heap, stack, old_count, new_count);
  stack_limit = stack + new_count - kSpareSlots;
  std::uninitialized_fill(stack + old_count, stack + new_count, Value());

  const auto follow = [&](Value*& slot) {
    slot = stack + (reinterpret_cast<uintptr_t>(slot) - old_start) / sizeof(Value);
  };
  follow(top);
  for (Frame* each = frames; each <= frame; ++each) {
    follow(each->base);
    follow(each->results);
  }
}

bool Thread::grow_frames(Heap& heap) {
  const size_t old_count = frame_count(*this);
  const size_t new_count = std::min(2 * old_count, kMaxCallDepth + 2);
  if (new_count == old_count) return false;
  const size_t old_depth = depth();
  frames = resized(heap, frames, old_count, new_count);
  frame = frames + old_depth;
  last_frame = frames + new_count - 1;
  return true;
}

Value* Thread::extent() const {
  if (frame->kind != FrameKind::kLua) return top;
  return frame->base + frame->base[-1].as<Closure>().prototype->frame_slots;
}

void Thread::release_parts(Heap& heap) {
  resized(heap, stack, slot_count(*this), 0);
  resized(heap, frames, frame_count(*this), 0);
}

}  // namespace arbiter::echolua::vm
