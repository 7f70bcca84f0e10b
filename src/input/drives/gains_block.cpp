#include "input/drives/gains_block.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "input/drives/drive_statements.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

constexpr std::array<std::pair<std::string_view, unsigned>, 5> doubtful_keys{
    {{"envelope.speed_max", doubt::speed},
     {"drive.sampling_frequency", doubt::rate},
     {"L", doubt::inductance},
     {"L_d", doubt::inductance},
     {"L_q", doubt::inductance}}};

/// 0 for a key that cannot be in doubt.
unsigned doubt_about(std::string_view key) {
  for (const auto& [name, bit] : doubtful_keys) {
    if (name == key) return bit;
  }
  return 0;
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

bool has_gains_block(const Statements& statements) {
  return !statements.gains_faults.empty() ||
         std::ranges::any_of(statements.by_key, [&](const auto& entry) {
           return entry.first.starts_with("gains.") && statements.find(entry.first) != nullptr;
         });
}

std::vector<std::string> gains_faults(const Statements& statements, const std::string& origin,
                                      bool required) {
  std::vector<std::string> faults = statements.gains_faults;
  for (const auto& [key, statement] : statements.by_key) {
    if (statement.is_deferred() && !statement.fault.empty()) faults.push_back(statement.fault);
  }
  const auto has = [&](std::string_view key) { return statements.find(key) != nullptr; };
  const bool has_pi = has("gains.kp") || has("gains.ki") || has("gains.kp_d") || has("gains.ki_d");
  if (has("gains.bandwidth") && has_pi) {
    faults.push_back(
        origin +
        ": gains.bandwidth: contradicts kp and ki, which follow from it; keep one or the other");
  }
  for (const std::string_view key : {"gains.kp", "gains.ki"}) {
    if (has(key) || has("gains.bandwidth") || !(required || has_pi) ||
        statements.misspelt.contains(key))
      continue;
    faults.push_back(
        statements.unread.contains(key)
            ? statements.unread.at(key)
            : fmt::format(
                  "{}: {}: missing; put the gains that the drive runs now into the file, or {}",
                  origin, key, how_to_set(key)));
  }
  for (const std::string_view key : unconfirmed_keys(statements)) {
    if (key.empty() || doubt_about(key) != 0) continue;
    faults.push_back(
        fmt::format("{}: gains.unconfirmed: {} cannot be in doubt; list envelope.speed_max, "
                    "drive.sampling_frequency or L",
                    origin, quoted_excerpt(key)));
  }
  return faults;
}

const Firmware& stated_firmware(const Statements& statements) {
  const Statement* named = statements.find("gains.firmware");
  if (named == nullptr || named->state != Statement::State::valid) return custom_firmware;
  const Firmware& firmware = firmwares.at(static_cast<std::size_t>(named->number));
  const Statement* kp = statements.find("gains.kp");
  const bool older =
      firmware.name == "moteus" && kp != nullptr && statements.find("gains.model_L_q") == nullptr;
  return older ? firmware_named("moteus-kp") : firmware;
}

void read_gains_block(const Statements& statements, ExistingDrive& drive,
                      std::vector<std::string>& assumptions) {
  const Firmware& firmware = stated_firmware(statements);
  drive.firmware = &firmware;
  PiGains& gains = drive.gains = factory_law(firmware, drive.spec.motor);
  const auto take = [&]<typename T>(std::string_view leaf, T& value) {
    const Statement* statement = statements.find(fmt::format("gains.{}", leaf));
    if (statement == nullptr) return false;
    if constexpr (std::is_same_v<T, double>) {
      value = statement->number;
    } else {
      value = static_cast<T>(static_cast<int>(statement->number));
    }
    return true;
  };
  const auto take_or_assume = [&](std::string_view leaf, auto& value) {
    if (take(leaf, value) || !firmware.name.empty()) return;
    const Field& field = *find_field(fmt::format("gains.{}", leaf));
    assumptions.push_back(fmt::format("{} = {}", field.key, field.fallback));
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

  double bandwidth = 0;
  drive.has_gains = take("kp", gains.kp.q) && take("ki", gains.ki.q);
  if (!take("kp_d", gains.kp.d)) gains.kp.d = gains.kp.q;
  if (!take("ki_d", gains.ki.d)) gains.ki.d = gains.ki.q;
  if (take("bandwidth", bandwidth)) {
    gains.set_bandwidth(two_pi * bandwidth);
    drive.has_gains = true;
  }
  drive.doubts = stated_doubts(statements) | (firmware.law_confirmed ? 0 : doubt::law);
}

}  // namespace pmsm_synth
