#pragma once

#include <optional>
#include <string>
#include <vector>

#include "input/logs/log_clock.hpp"
#include "model/current_log.hpp"
#include "pmsm_synth/input/motor_file.hpp"

namespace pmsm_synth {

/// A log as it was understood.
struct LogFile {
  /// It has a current with its reference or its voltage. The sampling frequency is the rate of its
  /// rows, which need not be the loop's.
  CurrentLog log;
  std::size_t dropped = 0;  ///< samples that are missing within its stretches
  Sentences warnings;
  Sentences assumptions;
};

struct LogRequest {
  LogStream log;
  std::optional<LogStream> reference;  ///< if that is in a file of its own
  std::vector<LogRule> rules;
  StatedRate rate = [] { return std::optional<double>(); };
};

/// Throws InputError.
LogFile read_log(const LogRequest& request);

/// Whether `file` is a log of currents, to judge by its start. It is false for a motor file, a
/// table of motors and a drive's configuration.
bool is_log(const Source& file);

/// A stream over `bytes`, which have to outlast it.
LogStream stream_of(std::string origin, std::string_view bytes);

}  // namespace pmsm_synth
