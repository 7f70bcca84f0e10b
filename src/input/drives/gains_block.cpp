// The `gains` block of a motor file.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numbers>

#include "input/drives/drive_statements.hpp"
#include "input/text/words.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

/// 0 for a key that cannot be in doubt.
unsigned doubt_about(std::string_view key) {
  if (key == "envelope.speed_max") return doubt::speed;
  if (key == "drive.sampling_frequency") return doubt::rate;
  if (key == "gains.resistance_feedforward") return doubt::feedforward;
  if (key == "gains.angle_advance") return doubt::advance;
  return is_among(key, "L L_d L_q") ? doubt::inductance : 0;
}

std::vector<std::string_view> unconfirmed_keys(const Statements& statements) {
  const Statement* list = statements.find("gains.unconfirmed");
  if (list == nullptr || doubts_nothing(statements)) return {};
  return words_of(list->text);
}

unsigned stated_doubts(const Statements& statements) {
  unsigned doubts = 0;
  for (const std::string_view key : unconfirmed_keys(statements)) {
    if (statements.is_unconfirmed(key)) doubts |= doubt_about(key);
  }
  return doubts;
}

/// The statements of one of the four gains, in whichever form.
std::vector<const Statement*> stating_gain(const Statements& statements, std::string_view part) {
  std::vector<const Statement*> found;
  for (const auto& [key, statement] : statements.by_key) {
    if (statement.field->part == part && statements.has(key)) found.push_back(&statement);
  }
  return found;
}

const Statement* stated_gain(const Statements& statements, std::string_view part) {
  const std::vector<const Statement*> found = stating_gain(statements, part);
  return found.empty() ? nullptr : found.front();
}

GainForm::Integral integral_of(const Statement& ki) {
  if (ki.field->key.ends_with("per_sample")) return GainForm::Integral::per_sample;
  const auto* const found = std::ranges::find(integral_keys, ki.field->key);
  return static_cast<GainForm::Integral>(
      found == integral_keys.end() ? 0 : found - integral_keys.begin());
}

/// Fills in kp and ki, in parallel form, and the form that they were stated in.
void read_gains(const Statements& statements, ExistingDrive& drive) {
  const Statement* kp = stated_gain(statements, "kp");
  const Statement* ki = stated_gain(statements, "ki");
  const Statement* kp_d = stated_gain(statements, "kp_d");
  const Statement* ki_d = stated_gain(statements, "ki_d");
  const Firmware& firmware = *drive.firmware;
  const double full_scale = full_scale_of(statements, firmware);
  drive.form = {.full_scale = full_scale};
  drive.has_gains = kp != nullptr && ki != nullptr;
  if (!drive.has_gains) return;
  if (kp_d == nullptr) kp_d = kp;
  if (ki_d == nullptr) ki_d = ki;

  // Where the firmware's own gains are all fractions, a plain number was meant in V/A.
  const auto scale = [&](const Statement& gain) {
    return gain.has_unit || (firmware.is_fixed_point() && gain.divisor == 0) ? 1 : full_scale;
  };
  const auto parallel = [&](const Statement& gain, double proportional) {
    return GainForm{integral_of(gain), scale(gain)}.ki_of(gain.number, proportional,
                                                          drive.period());
  };
  PiGains& gains = drive.gains;
  gains.kp = {kp_d->number * scale(*kp_d), kp->number * scale(*kp)};
  gains.ki = {parallel(*ki_d, gains.kp.d), parallel(*ki, gains.kp.q)};

  drive.form.integral = integral_of(*ki);
  // A divisor that is not the same throughout, or from one source, is not the firmware's.
  const auto divisor = [&](const Statement& q, const Statement& d) {
    const bool shared =
        q.divisor == d.divisor && (!firmware.is_fixed_point() || q.origin != "--set");
    return shared ? q.divisor : 0;
  };
  drive.form.kp_divisor = divisor(*kp, *kp_d);
  drive.form.ki_divisor = divisor(*ki, *ki_d);
}

}  // namespace

bool doubts_nothing(const Statements& statements) {
  const Statement* list = statements.find("gains.unconfirmed");
  return list != nullptr && lowered(list->text) == "none";
}

double full_scale_of(const Statements& statements, const Firmware& firmware) {
  const Statement* current = statements.find("gains.full_scale_current");
  if (current == nullptr) return 1;
  if (const Statement* supply = statements.find("drive.dc_voltage");
      firmware.is_fixed_point() && supply != nullptr) {
    return supply->number / std::numbers::sqrt3 / current->number;
  }
  const Statement* voltage = statements.find("gains.full_scale_voltage");
  return voltage == nullptr ? 1 : voltage->number / current->number;
}

void require_full_scale(Statements& statements, const Firmware& firmware,
                        const std::string& origin) {
  const bool has_voltage = statements.has("gains.full_scale_voltage");
  if (firmware.is_fixed_point()) {
    require_key(statements, "gains.full_scale_current", origin,
                fmt::format("{} counts the current in shares of the most that it can measure, so",
                            firmware.title));
    if (has_voltage) return;
    require_key(statements, "drive.dc_voltage", origin,
                fmt::format("the gains of {} give a share of the supply, so", firmware.title));
  } else if (has_voltage || statements.has("gains.full_scale_current")) {
    for (const char* key : {"gains.full_scale_voltage", "gains.full_scale_current"})
      require_key(statements, key, origin, "gains per unit need both full scales, so");
  }
}

void add_gains_faults(Statements& statements, const std::string& origin, bool required) {
  std::vector<std::string>& faults = statements.faults;
  std::ranges::copy(statements.gains_faults, std::back_inserter(faults));
  for (const auto& [key, statement] : statements.by_key) {
    if (statement.is_deferred() && !statement.fault.empty()) faults.push_back(statement.fault);
  }
  bool has_pi = false;
  for (const char* part : {"kp", "ki", "kp_d", "ki_d"}) {
    const std::vector<const Statement*> forms = stating_gain(statements, part);
    has_pi = has_pi || !forms.empty();
    if (forms.size() < 2) continue;
    add_to(faults, "{}: {}: contradicts {}, which states the same gain; keep one of them", origin,
           forms[1]->field->key, forms[0]->field->key);
  }
  if (statements.has("gains.bandwidth") && has_pi) {
    faults.push_back(
        origin +
        ": gains.bandwidth: contradicts kp and ki, which follow from it; keep one or the other");
  }
  if ((required || has_pi) && !statements.has("gains.bandwidth")) {
    for (const char* part : {"kp", "ki"}) {
      if (stated_gain(statements, part) != nullptr) continue;
      require_key(statements, fmt::format("gains.{}", part), origin,
                  "put the gains that the drive runs now into the file, or");
    }
  }
  for (const std::string_view key : unconfirmed_keys(statements)) {
    if (key.empty() || doubt_about(key) != 0) continue;
    add_to(faults,
           "{}: gains.unconfirmed: {} cannot be in doubt; list envelope.speed_max, "
           "drive.sampling_frequency, L, gains.resistance_feedforward or gains.angle_advance, or "
           "write \"none\"",
           origin, quoted_excerpt(key));
  }
}

const Firmware& stated_firmware(const Statements& statements) {
  const Statement* named = statements.find("gains.firmware");
  if (named == nullptr || named->state != Statement::State::valid) return custom_firmware;
  const Firmware& firmware = firmwares.at(static_cast<std::size_t>(named->number));
  const bool other = !firmware.with_gains.empty() && statements.has("gains.kp") &&
                     !statements.has("gains.model_L_q");
  return other ? firmware_named(firmware.with_gains) : firmware;
}

Sentences read_gains_block(const Statements& statements, ExistingDrive& drive) {
  Sentences assumptions;
  const Firmware& firmware = stated_firmware(statements);
  drive.firmware = &firmware;
  PiGains& gains = drive.gains = factory_law(firmware, drive.spec.motor);
  const auto take = [&]<typename T>(std::string_view leaf, T& value) {
    const Statement* statement = statements.find(fmt::format("gains.{}", leaf));
    if (statement != nullptr) value = static_cast<T>(statement->number);
    return statement != nullptr;
  };
  const auto take_or_assume = [&](std::string_view leaf, auto& value) {
    if (take(leaf, value) || !firmware.name.empty()) return;
    const Field& field = *find_field(fmt::format("gains.{}", leaf));
    add_to(assumptions, "{} = {}", field.key, field.fallback);
  };
  take_or_assume("integrator", gains.integrator);
  take_or_assume("decoupling", gains.decoupling);
  take_or_assume("resistance_feedforward", gains.resistance_feedforward);
  take_or_assume("angle_advance", gains.angle_advance);
  take("decoupling_gain", gains.decoupling_gain);
  take("decoupling_filter", gains.decoupling_filter);
  take("temperature_compensation", gains.temperature_compensation);
  take("d_fade", gains.d_fade);
  take("model_R", gains.model_R);
  take("model_L_d", gains.model_L.d);
  take("model_L_q", gains.model_L.q);
  take("address", drive.address);
  take("address_prefix", drive.address_prefix);
  take("slew_limit", drive.slew_limit);
  if (const Statement* counts = statements.find("drive.angle_counts"))
    drive.sensor = counts->is_word ? AngleSensor::hall : AngleSensor::encoder;
  if (AngleSensor sensor{}; take("angle_sensor", sensor) && !statements.has("drive.angle_counts"))
    drive.sensor = sensor;

  read_gains(statements, drive);
  if (double bandwidth = 0; take("bandwidth", bandwidth)) {
    gains.set_bandwidth(two_pi * bandwidth);
    drive.has_gains = true;
  }
  drive.doubts = stated_doubts(statements) | doubts_of_firmware(drive);
  if (statements.has("gains.resistance_feedforward"))
    drive.doubts &= stated_doubts(statements) | ~doubt::feedforward;
  return assumptions;
}

}  // namespace pmsm_synth
