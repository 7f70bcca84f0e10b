#pragma once

namespace pmsm_synth::cli {

/// Turns a closed pipe and a file size limit into write errors, which get a message.
void ignore_write_signals();

/// While one of these lives, an interrupt, hang-up or termination is only noted, so that
/// files in progress get finished. It takes effect when the guard ends, and ends any wait for a
/// pipe or a terminal at once (see streams.hpp).
class InterruptGuard {
 public:
  InterruptGuard();
  InterruptGuard(const InterruptGuard&) = delete;
  InterruptGuard& operator=(const InterruptGuard&) = delete;
  ~InterruptGuard();

  static bool interrupted();
};

}  // namespace pmsm_synth::cli
