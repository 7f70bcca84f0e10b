#include "cli/files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <optional>
#include <system_error>

#include "cli/streams.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth::cli {
namespace {

std::optional<struct stat> status_of(const fs::path& path) {
  struct stat status {};
  const int result = path == "-" ? ::fstat(STDIN_FILENO, &status) : ::stat(path.c_str(), &status);
  return result == 0 ? std::optional{status} : std::nullopt;
}

}  // namespace

FileError::FileError(const fs::path& path, std::string_view cause)
    : std::runtime_error(fmt::format("{}: {}", shown(path), cause)) {}

FileError::FileError(const fs::path& path, std::string_view action, int error_number)
    : FileError(path,
                fmt::format("{}: {}", action, std::generic_category().message(error_number))) {}

std::string shown(const fs::path& path) {
  return path == "-" ? "standard input" : printable(as_utf8(path.native()));
}

std::string read_start(const fs::path& path, std::size_t limit) {
  std::optional<Descriptor> file;
  const int fd = path == "-" ? STDIN_FILENO : file.emplace(path, O_RDONLY).get();
  if (fd < 0) throw FileError(path, "cannot read", errno);
  std::optional<std::string> bytes = read_all(fd, limit);
  if (bytes) return std::move(*bytes);
  if (errno != EISDIR) throw FileError(path, "cannot read", errno);
  throw FileError(path,
                  "is a folder, and holds no ST project; name a file, or use \"pmsm-synth batch\"");
}

std::string read_if_possible(const fs::path& path, std::size_t limit) {
  try {
    return read_start(path, limit);
  } catch (const FileError&) {
    return "";
  }
}

Source read_source(const fs::path& path) {
  return {shown(path), read_start(path, max_file_bytes + 1)};
}

void print(std::string_view text) {
  if (!write_all(STDOUT_FILENO, text)) throw FileError("standard output", "cannot write", errno);
}

void complain(std::string_view text) { write_all(STDERR_FILENO, text); }

bool FileSet::insert(const fs::path& path) {
  const auto status = status_of(path);
  return !status || identities_.emplace(status->st_dev, status->st_ino).second;
}

bool FileSet::contains(const fs::path& path) const {
  const auto status = status_of(path);
  return status && identities_.contains({status->st_dev, status->st_ino});
}

}  // namespace pmsm_synth::cli
