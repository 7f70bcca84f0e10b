// The `gains` block of a motor file.

#include <fmt/core.h>

#include <algorithm>

#include "input/drives/drive_statements.hpp"
#include "input/text/words.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

/// 0 for a key that cannot be in doubt.
unsigned doubt_about(std::string_view key) {
  if (key == "envelope.speed_max") return doubt::speed;
  if (key == "drive.sampling_frequency") return doubt::rate;
  return is_among(key, "L L_d L_q") ? doubt::inductance : 0;
}

std::vector<std::string_view> unconfirmed_keys(const Statements& statements) {
  const Statement* list = statements.find("gains.unconfirmed");
  return list == nullptr ? std::vector<std::string_view>{} : words_of(list->text);
}

unsigned stated_doubts(const Statements& statements) {
  unsigned doubts = 0;
  for (const std::string_view key : unconfirmed_keys(statements)) {
    const Statement* statement = statements.find(key);
    const std::string& origin = statements.find("gains.unconfirmed")->origin;
    // A value from elsewhere is not the one that was meant.
    if (statement != nullptr && (statement->origin == origin || origin == "--set"))
      doubts |= doubt_about(key);
  }
  return doubts;
}

}  // namespace

void add_gains_faults(Statements& statements, const std::string& origin, bool required) {
  std::vector<std::string>& faults = statements.faults;
  std::ranges::copy(statements.gains_faults, std::back_inserter(faults));
  for (const auto& [key, statement] : statements.by_key) {
    if (statement.is_deferred() && !statement.fault.empty()) faults.push_back(statement.fault);
  }
  const bool has_pi = statements.has("gains.kp") || statements.has("gains.ki") ||
                      statements.has("gains.kp_d") || statements.has("gains.ki_d");
  if (statements.has("gains.bandwidth") && has_pi) {
    faults.push_back(
        origin +
        ": gains.bandwidth: contradicts kp and ki, which follow from it; keep one or the other");
  }
  if ((required || has_pi) && !statements.has("gains.bandwidth")) {
    for (const std::string_view key : {"gains.kp", "gains.ki"}) {
      require_key(statements, key, origin,
                  "put the gains that the drive runs now into the file, or");
    }
  }
  for (const std::string_view key : unconfirmed_keys(statements)) {
    if (key.empty() || doubt_about(key) != 0) continue;
    add_to(faults,
           "{}: gains.unconfirmed: {} cannot be in doubt; list envelope.speed_max, "
           "drive.sampling_frequency or L",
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

  drive.has_gains = take("kp", gains.kp.q) && take("ki", gains.ki.q);
  if (!take("kp_d", gains.kp.d)) gains.kp.d = gains.kp.q;
  if (!take("ki_d", gains.ki.d)) gains.ki.d = gains.ki.q;
  if (double bandwidth = 0; take("bandwidth", bandwidth)) {
    gains.set_bandwidth(two_pi * bandwidth);
    drive.has_gains = true;
  }
  drive.doubts = stated_doubts(statements) | (firmware.law_confirmed ? 0 : doubt::law);
  return assumptions;
}

}  // namespace pmsm_synth
