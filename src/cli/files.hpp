#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <set>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include "pmsm_synth/input/motor_file.hpp"

namespace pmsm_synth::cli {

namespace fs = std::filesystem;

/// A file that cannot be read or written. `what()` names it and the cause.
class FileError : public std::runtime_error {
 public:
  FileError(const fs::path& path, std::string_view cause);
  /// With the system's words for `error_number`.
  FileError(const fs::path& path, std::string_view action, int error_number);
};

/// A path as messages show it.
std::string shown(const fs::path& path);

/// Up to `limit` bytes of a file, or of standard input if `path` is "-".
std::string read_start(const fs::path& path, std::size_t limit);

/// The same, but empty if the file cannot be read.
std::string read_if_possible(const fs::path& path, std::size_t limit);

/// A motor file, read just far enough for the reader to refuse it if it is too large.
Source read_source(const fs::path& path);

void print(std::string_view text);
/// To standard error, where a failure is ignored.
void complain(std::string_view text);

/// Files known by device and inode, so under any name or link.
class FileSet {
 public:
  /// False if the file was there already. One that does not exist is never there.
  bool insert(const fs::path& path);
  [[nodiscard]] bool contains(const fs::path& path) const;

 private:
  std::set<std::pair<std::uintmax_t, std::uintmax_t>> identities_;
};

}  // namespace pmsm_synth::cli
