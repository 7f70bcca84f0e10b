#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "input/keys/statements.hpp"

// The steps of `MotorReader::read`, in their order. Other readers put something between them.
namespace pmsm_synth {

struct MotorReader::Layers {
  Statements settings;
  Statements shared;

  /// All that counts for a motor file.
  [[nodiscard]] Statements around(const Source& file) const;
  /// Adds the shared files' keys to what the settings and one file say. It warns of values that
  /// `identify` has measured and that the file shuts out.
  void add_shared(Statements& statements) const;
};

/// What a reading is for, if not for a design.
struct Scope {
  /// A linear loop needs no magnet constant, current or speed, which stay 0 if they are not stated.
  /// Unless a speed is mechanical it needs no pole count either, and the motor gets one pair.
  bool loop_only = false;
  /// Whether to list what was assumed for a key. Without it, all is listed.
  std::function<bool(std::string_view key)> lists;
};

/// Brings each value that is stated relative to another key into its own key's unit: an electrical
/// speed, a period, a share. Also snaps a rounded loop rate to the PWM's. What cannot be converted
/// becomes a faulty statement.
void convert_relative_values(Statements& statements, const Scope& scope = {});

/// Turns statements into a specification: converts conventions, applies defaults, and finds what is
/// missing or contradictory. Throws InputError with those faults and the statements' own.
MotorFile assemble(const Statements& statements, const std::string& origin,
                   std::string_view default_name, const Scope& scope);

/// Warnings about values that are allowed, but look like a slip of unit or convention.
std::vector<std::string> implausible_values(const Statements& statements, const Specification& spec,
                                            const Scope& scope);

/// Converts the relative values, assembles the specification and adds the warnings.
MotorFile finish_reading(Statements& statements, const std::string& origin,
                         std::string_view default_name, const Scope& scope = {});

}  // namespace pmsm_synth
