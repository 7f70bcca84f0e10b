#pragma once

#include <algorithm>
#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace pmsm_synth {

/// One axis of a log. A channel is empty if the log lacks it, and NaN where a sample was dropped.
struct AxisLog {
  std::vector<double> current;    ///< as the drive measured it
  std::vector<double> reference;  ///< the current that was asked for
  std::vector<double> voltage;    ///< the command that was computed from the same row's current
};

/// What a drive recorded, once in each sampling period. All channels that it has are equally long.
struct CurrentLog {
  double sampling_frequency = 0;  ///< Hz
  AxisLog d;
  AxisLog q;
  /// The first row of each stretch, ascending from 0. The rows of a stretch follow each other in
  /// time; between two stretches, anything may have happened.
  std::vector<std::size_t> segment_starts{0};
  bool in_amps = true;   ///< or in counts of an unknown size, the same for all currents
  bool in_volts = true;  ///< likewise
  bool from_probe = false;
  /// The numbers that the head of a probe's log states, by their names there.
  std::map<std::string, double, std::less<>> head;

  [[nodiscard]] std::size_t rows() const { return std::max(d.current.size(), q.current.size()); }
  [[nodiscard]] double period() const { return 1 / sampling_frequency; }
  /// The row after the last one of stretch `segment`.
  [[nodiscard]] std::size_t segment_end(std::size_t segment) const {
    return segment + 1 < segment_starts.size() ? segment_starts[segment + 1] : rows();
  }
  [[nodiscard]] std::optional<double> stated(std::string_view name) const {
    const auto found = head.find(name);
    return found == head.end() ? std::nullopt : std::optional(found->second);
  }
};

}  // namespace pmsm_synth
