#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <stop_token>
#include <string>
#include <string_view>
#include <thread>

namespace pmsm_synth::cli {

/// A line on standard error, if that is a terminal, that tells what the program is doing and for
/// how many seconds it has run. It is gone when this object is. Several threads may share it.
class ProgressLine {
 public:
  /// Nothing is shown until `quiet` has passed.
  explicit ProgressLine(std::chrono::seconds quiet);
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine() { show(""); }

  /// An empty `stage` shows nothing.
  void show(std::string_view stage);
  /// Writes `lines` to standard error, clear of the progress.
  void say(std::string_view lines);

 private:
  using Clock = std::chrono::steady_clock;

  [[nodiscard]] std::chrono::seconds elapsed() const;
  void tick(const std::stop_token& stop);
  void draw();
  void erase();

  Clock::time_point start_ = Clock::now();
  std::chrono::seconds quiet_;
  std::mutex mutex_;
  std::condition_variable_any ending_;
  std::string stage_;
  bool drawn_ = false;
  std::jthread ticker_;  ///< runs only on a terminal; the last member, so that it is stopped first
};

}  // namespace pmsm_synth::cli
