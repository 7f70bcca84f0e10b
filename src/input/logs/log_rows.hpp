#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "input/logs/log_columns.hpp"
#include "input/text/words.hpp"

namespace pmsm_synth {

/// Longer logs are refused.
inline constexpr std::size_t max_log_rows = 10'000'000;
/// What a file is, and how it is laid out, shows within so many bytes.
inline constexpr std::size_t log_head_bytes = std::size_t{256} << 10;

/// A file that is read piece by piece, so that its text need not fit into memory.
struct LogStream {
  std::string origin;
  /// The next bytes, as many as are asked for unless the file ends.
  std::function<std::string(std::size_t count)> read;
};

/// The numbers of one file, row by row as it has them.
struct LogRows {
  struct Channel {
    LogColumn column;
    std::vector<double> values;  ///< as written; empty if the file has no such column
  };

  std::string origin;
  std::array<Channel, log_key_names.size()> channels;
  std::vector<std::size_t> breaks;  ///< the rows at which another capture starts
  bool from_probe = false;
  std::map<std::string, double, std::less<>> head;
  std::vector<std::string> unused;  ///< the headings of its other columns, or else their numbers
  std::vector<std::size_t> rules_used;
  Sentences warnings;
  Sentences assumptions;

  Channel& operator[](LogKey key) { return channels.at(static_cast<std::size_t>(key)); }
  [[nodiscard]] bool has(LogKey key) const {
    return !channels.at(static_cast<std::size_t>(key)).values.empty();
  }
  [[nodiscard]] std::size_t size() const;
  [[noreturn]] void refuse(std::string_view cause) const;
};

/// The line that a probe's log starts with, before its version.
inline constexpr std::string_view probe_log_mark = "pmsm-synth probe log";

/// The cause and the cure for a log of more than `max_log_rows`.
std::string too_many_rows();

/// A file with one column besides any time is taken to hold `sole`. Throws InputError.
LogRows read_log_rows(const LogStream& stream, const std::vector<LogRule>& rules, LogKey sole);

}  // namespace pmsm_synth
