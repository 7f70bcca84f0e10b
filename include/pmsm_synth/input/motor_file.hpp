#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "pmsm_synth/model/specification.hpp"

namespace pmsm_synth {

/// Larger files are refused unread.
inline constexpr std::size_t max_file_bytes = std::size_t{1} << 20;

/// Bad input. `what()` holds one fault to a line, each as "place: cause; cure".
class InputError : public std::runtime_error {
 public:
  explicit InputError(const std::vector<std::string>& faults);
};

/// The bytes of a file, in any common encoding, and the name that messages call it by.
struct Source {
  std::string origin;
  std::string bytes;
};

/// A motor file as it was understood. All text is valid UTF-8.
struct MotorFile {
  Specification spec;
  std::string name;
  std::string description;
  std::string source;
  /// Each default that was used, and what each name or value became that is not taken as typed.
  std::vector<std::string> assumptions;
  std::vector<std::string> warnings;
  /// The dotted keys inside a section that had no effect, sorted and fit to print. Each also has a
  /// warning.
  std::vector<std::string> ignored_keys;
  std::vector<std::string> default_keys;  ///< those that were left out, and got their default
  std::optional<double> gear_ratio;       ///< turns of the motor to one of the output
  std::optional<double> trip_voltage;     ///< V, above which an existing drive switches off
};

/// Reads motor files, with the same shared keys and overrides for each. It may be used from several
/// threads at once.
class MotorReader {
 public:
  MotorReader();
  /// `shared` files supply the keys that a motor file leaves out. Each of `settings` is KEY=VALUE
  /// and overrides both. Throws InputError for a fault in either.
  MotorReader(const std::vector<Source>& shared, const std::vector<std::string>& settings);

  /// Throws InputError with all the faults of the file.
  [[nodiscard]] MotorFile read(const Source& file, std::string_view default_name = "motor") const;

  /// For the library's own use.
  struct Layers;
  [[nodiscard]] const Layers& layers() const { return *layers_; }

 private:
  std::shared_ptr<const Layers> layers_;
};

/// The JSON Schema of a motor file or of a part of one, as --spec takes it.
std::string motor_schema();

/// A valid motor file to start from.
std::string starter_file();

}  // namespace pmsm_synth
