#include "cli/streams.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <climits>
#include <utility>

#include "cli/signals.hpp"

namespace pmsm_synth::cli {
namespace {

/// A signal wakes only one thread, so the others look for it this often.
constexpr int glance_ms = 50;

bool gives_up() {
  if (!InterruptGuard::interrupted()) return false;
  errno = EINTR;
  return true;
}

bool wait_for(int fd, short event) {
  pollfd wanted{.fd = fd, .events = event};
  while (::poll(&wanted, 1, InterruptGuard::interrupted() ? 0 : glance_ms) <= 0) {
    if (gives_up()) return false;
  }
  return true;
}

bool may_retry() { return errno == EINTR || errno == EAGAIN; }

bool lacks_reader(const std::filesystem::path& path) {
  std::error_code ignored;
  return errno == ENXIO && std::filesystem::is_fifo(path, ignored);
}

}  // namespace

Descriptor::Descriptor(const std::filesystem::path& path, int flags) {
  while ((fd_ = ::open(path.c_str(), flags | O_CLOEXEC | O_NONBLOCK, 0666)) < 0 &&
         lacks_reader(path) && !gives_up()) {
    ::poll(nullptr, 0, glance_ms);
  }
}

bool Descriptor::close() { return fd_ < 0 || ::close(std::exchange(fd_, -1)) == 0; }

std::optional<std::string> read_all(int fd, std::size_t limit) {
  std::string bytes;
  std::array<char, 16384> buffer{};
  while (bytes.size() < limit) {
    if (!wait_for(fd, POLLIN)) return std::nullopt;
    const ssize_t count = ::read(fd, buffer.data(), std::min(buffer.size(), limit - bytes.size()));
    if (count == 0) break;
    if (count > 0) {
      bytes.append(buffer.data(), static_cast<std::size_t>(count));
    } else if (!may_retry()) {
      return std::nullopt;
    }
  }
  return bytes;
}

bool write_all(int fd, std::string_view bytes) {
  if (bytes.empty()) return true;
  struct stat status {};
  if (::fstat(fd, &status) != 0) return false;
  // Such a descriptor would never become ready.
  if ((::fcntl(fd, F_GETFL) & O_ACCMODE) == O_RDONLY) {
    errno = EBADF;
    return false;
  }
  const bool can_block = !S_ISREG(status.st_mode);
  while (!bytes.empty()) {
    if (can_block && !wait_for(fd, POLLOUT)) return false;
    // A pipe that is ready takes PIPE_BUF bytes at once.
    const std::string_view part = can_block ? bytes.substr(0, PIPE_BUF) : bytes;
    const ssize_t written = ::write(fd, part.data(), part.size());
    if (written < 0 && !may_retry()) return false;
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
  return true;
}

}  // namespace pmsm_synth::cli
