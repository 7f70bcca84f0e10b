#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

// Reading and writing that may have to wait for another process. No wait outlasts an interrupt: it
// fails with EINTR. Each failure leaves its cause in errno.
namespace pmsm_synth::cli {

/// Turns a closed pipe and a file size limit into write errors, which get a message.
void ignore_write_signals();

/// While one of these lives, an interrupt, hang-up or termination is only noted, so that
/// files in progress get finished. It takes effect when the guard ends, and ends any wait for a
/// pipe or a terminal at once.
class InterruptGuard {
 public:
  InterruptGuard();
  InterruptGuard(const InterruptGuard&) = delete;
  InterruptGuard& operator=(const InterruptGuard&) = delete;
  ~InterruptGuard();

  static bool interrupted();
};

/// An open file descriptor.
class Descriptor {
 public:
  /// With the flags of open(2). To write to a FIFO, it waits for a reader.
  Descriptor(const std::filesystem::path& path, int flags);
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() { close(); }

  /// Negative if the file could not be opened.
  [[nodiscard]] int get() const { return fd_; }
  /// Some file systems report a full disk only now.
  bool close();

 private:
  int fd_ = -1;
};

/// All that is left to read, but no more than `limit` bytes.
std::optional<std::string> read_all(int fd, std::size_t limit);

bool write_all(int fd, std::string_view bytes);

}  // namespace pmsm_synth::cli
