#pragma once

#include <fmt/core.h>

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "input/drives/drive_file.hpp"
#include "input/drives/readers/c_macros.hpp"
#include "input/drives/readers/drive_files.hpp"
#include "model/firmwares.hpp"
#include "pmsm_synth/input/motor_file.hpp"

// What the readers of drives' files share.
namespace pmsm_synth {

using Trust = Reading::Trust;

/// A file as dotted keys and their values. Of two equal keys the later counts, as in the drives'
/// tools.
struct Configuration {
  std::string origin;
  std::map<std::string, std::string, std::less<>> values;

  [[nodiscard]] bool has(std::string_view key) const { return values.contains(key); }
  [[nodiscard]] bool has_key_that_starts(std::string_view start) const;
  /// Empty if the key is missing, null or not finite. True is 1. Throws InputError for other text.
  [[nodiscard]] std::optional<double> number(std::string_view key) const;
  /// Throws InputError where `number` is empty, too.
  [[nodiscard]] double required(std::string_view key) const;
  /// For what only adds detail: 0 unless it is a number between 0.001 and a billion.
  [[nodiscard]] double detail(std::string_view key) const;
  /// Whether it is there and not 0.
  [[nodiscard]] bool on(std::string_view key) const { return number(key).value_or(0) != 0; }
  /// Throws InputError with the origin and this cause.
  template <typename... Arguments>
  [[noreturn]] void refuse(fmt::format_string<Arguments...> cause, Arguments&&... arguments) const {
    throw InputError({origin + ": " + fmt::format(cause, std::forward<Arguments>(arguments)...)});
  }
};

/// Whether `value` is `constant` but for the rounding to a float or to six digits.
bool is_about(double value, double constant);

/// A limit that a drive puts on its motor's speed.
struct SpeedLimit {
  std::string value;  ///< as it would be typed
  double omega = 0;   ///< electrical, rad/s
  double speed = 0;   ///< mechanical, rad/s; 0 if the limit is an electrical one
  std::string from;
  bool is_default = false;
  /// With these two, a speed that no allowed supply reaches can be told. The first is 0 if it is
  /// not known, or if field weakening goes beyond.
  double flux_linkage = 0;
  std::string trip_key;
  double sampling_frequency = 0;  ///< Hz; 0 if it is not known
};

/// Collects a file's readings.
class Readings {
 public:
  Readings(const Configuration& configuration, std::string format)
      : file{.origin = configuration.origin, .format = std::move(format)}, source(configuration) {}

  Reading& add(std::string key, std::string value, std::string from, Trust trust = Trust::stated);
  Reading& add(std::string key, double value, std::string from, Trust trust = Trust::stated);
  /// The number that the file has to have under `from`.
  void copy(std::string key, std::string_view from, Trust trust = Trust::stated);
  /// Adds `value` unless it is 0, or out of the range of `key`.
  void add_detail(std::string key, double value, std::string from, Trust trust = Trust::stated);
  void add_sensor(AngleSensor sensor, std::string from);
  void lacks(std::string key, std::string why, std::string example = {});
  /// L, or L_d and L_q where they differ. The same for the firmware's own model with
  /// "gains.model_".
  void add_inductances(std::string_view prefix, double L_d, double L_q, const Reading& like);
  void add_speed_limit(const SpeedLimit& limit);

  DriveFile file;
  const Configuration& source;
};

// One source file reads each firmware's formats. The texts are UTF-8.
DriveFile read_vesc(const std::string& text, const std::string& origin);
bool is_vesc_header(std::string_view text);
DriveFile read_vesc_header(std::string_view text, const std::string& origin);

/// Empty if `json` is no ODrive's.
std::vector<int> odrive_axes(const Configuration& json);
std::vector<int> calibrated_odrive_axes(const Configuration& json);
DriveFile read_odrive(const Configuration& json, std::optional<int> axis);

bool is_moteus_dump(std::string_view text);
DriveFile read_moteus_dump(std::string_view text, const std::string& origin);
bool is_moteus_log(const Configuration& json);
DriveFile read_moteus_log(const Configuration& json);

bool is_st_header(std::string_view text);
/// `files` are headers, of which an earlier one wins, and perhaps an .ioc file.
DriveFile read_st(const std::string& origin, const std::vector<Source>& files);

bool is_own_header(std::string_view text);
/// Says what a C header of anyone else is, and how to state its gains.
[[noreturn]] void refuse_header(std::string_view text, const std::string& origin);

}  // namespace pmsm_synth
