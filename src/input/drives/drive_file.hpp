#pragma once

#include <deque>
#include <string>
#include <vector>

namespace pmsm_synth {

/// What a drive's configuration says about one key of a motor file.
struct Reading {
  enum class Trust {
    stated,
    derived,   ///< by an inference, which is listed as an assumption
    fallback,  ///< a default or a guess, likewise; it also gives way to a shared file
    absent,    ///< the file does not say
  };

  std::string key;
  std::string value;  ///< as it would be typed; if it is absent, perhaps a usual one
  std::string from;   ///< where it comes from, or why it is absent
  Trust trust = Trust::stated;
  bool unconfirmed = false;  ///< no verdict may hang on it
  std::string warning;       ///< for as long as nothing overrides the value
  /// Of a speed limit: the DC link that it takes to get there, V. On less, the supply decides.
  double least_supply = 0;
};

/// One motor of a drive's configuration.
struct DriveFile {
  std::string origin;
  std::string format;  ///< such as "VESC 5.03"
  std::deque<Reading> readings;
  std::vector<std::string> warnings;
};

}  // namespace pmsm_synth
