// Values that are stated relative to another key.

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "input/keys/steps.hpp"
#include "input/units/number.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/model/notation.hpp"

namespace pmsm_synth {
namespace {

enum class Operation { invert, divide, multiply, to_corner };

/// How the relative value of `key` becomes its own, with the value of `basis`.
struct Conversion {
  std::string_view key;
  Operation operation;
  std::string_view basis;
  std::string_view meaning;
};

/// A basis comes before the keys that depend on it.
constexpr std::array<Conversion, 14> conversions{{
    {"drive.sampling_frequency", Operation::invert, "", "a period"},
    {"drive.pwm_frequency", Operation::invert, "", "a period"},
    {"drive.timer_clock", Operation::invert, "", "a period"},
    {"drive.dead_time", Operation::divide, "drive.pwm_frequency", "a share of the PWM period"},
    {"envelope.speed_max", Operation::divide, "n_p", "electrical"},
    {"drive.current_filter", Operation::to_corner, "", "a time constant"},
    {"drive.dq_filter", Operation::to_corner, "", "a time constant"},
    {"envelope.speed_at_i_max", Operation::divide, "n_p", "electrical"},
    {"envelope.i_at_speed_max", Operation::multiply, "envelope.i_max", "a share of i_max"},
    {"envelope.i_d_max", Operation::multiply, "envelope.i_max", "a share of i_max"},
    {"envelope.acceleration_max", Operation::divide, "n_p", "electrical"},
    {"target.pwm_ripple", Operation::divide, "envelope.i_max", "peak to peak"},
    {"target.torque_ripple", Operation::divide, "envelope.i_max", "half the peak to peak"},
    {"target.signal_current", Operation::multiply, "envelope.i_max", "a share of i_max"},
}};

Statement* valid_statement(Statements& statements, std::string_view key) {
  const auto found = statements.by_key.find(key);
  const bool valid =
      found != statements.by_key.end() && found->second.state == Statement::State::valid;
  return valid ? &found->second : nullptr;
}

std::optional<double> basis_value(Statements& statements, std::string_view key) {
  if (key.empty()) return 1;
  if (const Statement* basis = valid_statement(statements, key)) return basis->number;
  const Statement* poles = key == "n_p" ? valid_statement(statements, "poles") : nullptr;
  return poles != nullptr ? std::optional{poles->number / 2} : std::nullopt;
}

void refuse(Statement& statement, std::string_view cause) {
  statement.state = Statement::State::faulty;
  statement.fault = fmt::format("{}: {}: {}", statement.origin, statement.field->key, cause);
}

void convert_value(Statements& statements, Statement& statement, const Conversion& conversion) {
  const Field& field = *statement.field;
  const std::string typed = quoted_excerpt(statement.text);
  const std::optional<double> basis = basis_value(statements, conversion.basis);
  if (!basis) {
    refuse(statement, fmt::format("{} is {}, which needs a valid {}; give that, or a value like {}",
                                  typed, conversion.meaning, conversion.basis, field.example));
    return;
  }
  double value = statement.number * *basis;
  if (conversion.operation == Operation::divide) value = statement.number / *basis;
  if (conversion.operation == Operation::invert) value = 1 / statement.number;
  if (conversion.operation == Operation::to_corner && value != 0) value = 1 / (two_pi * value);
  if (!field.allows(value)) {
    refuse(statement, fmt::format("{} makes {}, which is out of range; give {}", typed,
                                  field.show(value), field.range()));
    return;
  }
  statement.number = without_noise(value);
  add_to(statement.notes, "as {} is {}", typed, conversion.meaning);
}

/// States envelope.torque_max as the envelope.i_max that gives it.
void convert_torque(Statements& statements) {
  Statement* torque = valid_statement(statements, "envelope.torque_max");
  const Statement* magnet = statements.magnet();
  const std::optional<double> n_p = basis_value(statements, "n_p");
  if (torque == nullptr || magnet == nullptr || !(magnet->number > 0) || !(n_p >= 1)) return;
  const int pairs = static_cast<int>(*n_p);
  const double k_t = Motor{.n_p = pairs, .psi = flux_linkage_of(*magnet, pairs)}.k_t();
  const Field& field = *find_field("envelope.i_max");
  const double current = without_noise(torque->number / k_t);
  if (const Statement* stated = statements.find(field.key)) {
    if (std::abs(current / stated->number - 1) <= 0.05) return;
    statements.ignored_keys.emplace(torque->field->key);
    add_to(
        statements.warnings,
        "envelope.torque_max was ignored: it takes {}, but envelope.i_max is {}. Keep one of them.",
        engineering(current, "A"), engineering(stated->number, "A"));
  } else if (field.allows(current)) {
    statements.by_key[field.key] = {.field = &field,
                                    .origin = torque->origin,
                                    .line = torque->line,
                                    .number = current,
                                    .notes = {"from torque_max"}};
  } else {
    refuse(*torque, fmt::format("takes a current of {}, which is out of range; check its unit and "
                                "the magnet's constant",
                                field.show(current)));
  }
}

/// A loop that runs at a third of 80 kHz is often said to run at 26.6 kHz.
void snap_loop_rate(Statement& loop, Statement& pwm) {
  const double ratio = pwm.number / loop.number;
  // With double update, a sample has half a PWM period.
  const double periods = std::abs(ratio - 0.5) < 0.05 ? 0.5 : std::max(std::round(ratio), 1.0);
  const double error = std::abs(periods / ratio - 1);
  if (error <= 1e-4) return;
  const double nearest = pwm.number / periods;
  if (error <= 0.005 * (1 + 1e-9)) {
    add_to(loop.notes, "{} for {}",
           periods < 1 ? "twice the PWM" : fmt::format("the PWM's 1/{:g}", periods),
           precise(loop.number, "Hz"));
    loop.number = nearest;
    return;
  }
  refuse(pwm,
         fmt::format("{} is no whole multiple of drive.sampling_frequency; sample at {}, use a "
                     "PWM of {}, or leave one of the two out",
                     precise(pwm.number, "Hz"), precise(nearest, "Hz"),
                     precise(periods * loop.number, "Hz")));
}

}  // namespace

void convert_relative_values(Statements& statements, const Scope& scope) {
  if (scope.loop_only) {
    for (const char* key : {"envelope.torque_max", "envelope.speed_at_i_max"})
      statements.by_key.erase(key);
  }
  convert_torque(statements);
  for (const Conversion& conversion : conversions) {
    Statement* statement = valid_statement(statements, conversion.key);
    if (statement == nullptr || !statement->relative) continue;
    statement->relative = false;
    // Without poles a speed stays electrical, and what rests on the current is of no use.
    if (scope.loop_only && is_among(conversion.basis, "n_p envelope.i_max") &&
        !basis_value(statements, conversion.basis)) {
      if (conversion.basis != "n_p") statements.by_key.erase(conversion.key);
      continue;
    }
    convert_value(statements, *statement, conversion);
  }
  for (auto& [key, statement] : statements.by_key) {
    // That share is of a period which may not be chosen yet, so it stays a share.
    if (!statement.relative || key == "drive.update_delay") continue;
    refuse(statement, fmt::format("{} cannot be converted for this key; give a value like {}",
                                  quoted_excerpt(statement.text), statement.field->example));
  }
  Statement* loop = valid_statement(statements, "drive.sampling_frequency");
  Statement* pwm = valid_statement(statements, "drive.pwm_frequency");
  if (loop != nullptr && pwm != nullptr) snap_loop_rate(*loop, *pwm);
}

}  // namespace pmsm_synth
