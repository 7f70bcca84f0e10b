#include "input/drives/drive_statements.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "input/keys/steps.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

bool is_absent(const Reading& reading) { return reading.trust == Reading::Trust::absent; }

Statements statements_from(const DriveFile& drive, bool fallbacks) {
  Statements all;
  for (const Reading& reading : drive.readings) {
    if (is_absent(reading) || (reading.trust == Reading::Trust::fallback) != fallbacks) continue;
    Statements one = stating(reading.key, reading.value, drive.origin);
    for (auto& [key, statement] : one.by_key) {
      if (!statement.fault.empty()) statement.fault += fmt::format(" (read from {})", reading.from);
    }
    all.fill_from(one);
  }
  return all;
}

/// Whether anything states `key`, or the same thing another way.
bool is_supplied(const Statements& statements, std::string_view key) {
  const Field& field = *find_field(key);
  return std::ranges::any_of(statements.by_key, [&](const auto& entry) {
    const bool alike = field.section().empty() && entry.second.field->group == field.group;
    return (entry.first == key || alike) && statements.has(entry.first);
  });
}

/// A limit that the stated supply cannot reach says nothing of the top speed.
void yield_to_supply(Statements& statements, const DriveFile& drive) {
  const Statement* supply = statements.find("drive.dc_voltage");
  const Statement* speed = statements.find("envelope.speed_max");
  const Statement* magnet = statements.magnet();
  if (supply == nullptr || speed == nullptr || magnet == nullptr) return;
  const auto beyond = [&](const Reading& reading) { return reading.least_supply > supply->number; };
  if (speed->origin == drive.origin && magnet->origin == drive.origin &&
      std::ranges::any_of(drive.readings, beyond)) {
    statements.by_key.erase("envelope.speed_max");
  }
}

/// A loop does not depend on the PWM, so the file's cannot stand against a rate that is stated.
void yield_to_rate(Statements& statements, const DriveFile& drive) {
  const Statement* rate = statements.find("drive.sampling_frequency");
  const Statement* pwm = statements.find("drive.pwm_frequency");
  if (rate == nullptr || pwm == nullptr || pwm->origin != drive.origin) return;
  const bool fits = std::fmod(pwm->number, rate->number) == 0 || rate->number == 2 * pwm->number;
  if (rate->origin != drive.origin && !fits) statements.by_key.erase("drive.pwm_frequency");
}

bool bears_on_loop(std::string_view key) {
  constexpr std::string_view keys =
      "R R_ll L L_ll L_d L_q n_p poles envelope.speed_max envelope.i_d_max "
      "drive.sampling_frequency "
      "drive.dc_voltage drive.update_delay drive.current_filter drive.dq_filter "
      "drive.current_delay tolerance.R tolerance.L";
  return is_among(key, keys);
}

}  // namespace

Statements stating(const std::string& key, const std::string& value, const std::string& origin) {
  return read_statements({{.key = key, .value = {.type = RawValue::Type::string, .text = value}}},
                         origin);
}

std::string how_to_set(std::string_view key, std::string_view example) {
  if (example.empty()) example = find_field(key)->example;
  return fmt::format("add --set \"{}={}\" with your own value", key,
                     replaced(std::string(example), "\"", ""));
}

void require_key(Statements& statements, std::string_view key, const std::string& origin,
                 std::string_view advice) {
  if (statements.has(key) || statements.misspelt.contains(key)) return;
  statements.faults.push_back(
      statements.unread.contains(key)
          ? statements.unread.at(key)
          : fmt::format("{}: {}: missing; {} {}", origin, key, advice, how_to_set(key)));
}

AnyStatements statements_for(const MotorReader& reader, const AnyFile& file, Purpose purpose) {
  const MotorReader::Layers& layers = reader.layers();
  if (!file.drive) return {.statements = layers.around(file.source), .purpose = purpose};
  const DriveFile& drive = *file.drive;
  AnyStatements result{.statements = layers.settings, .purpose = purpose};
  Statements& statements = result.statements;
  statements.fill_from(statements_from(drive, false));
  layers.add_shared(statements);
  statements.fill_from(statements_from(drive, true));
  statements.fill_from(
      stating("source", "Read from a configuration: " + drive.format, drive.origin));
  const auto of_joint = [](const auto& entry) { return entry.first.starts_with("joint."); };
  if (purpose != Purpose::existing_loop && std::ranges::none_of(statements.by_key, of_joint))
    statements.fill_from(stating("target.bandwidth", "highest", drive.origin));
  // The supply cannot decide both the speed and the bandwidth.
  const Statement* target = statements.find("target.bandwidth");
  if (target == nullptr || !target->is_word || purpose != Purpose::design)
    yield_to_supply(statements, drive);
  if (purpose != Purpose::design) yield_to_rate(statements, drive);
  std::ranges::copy(drive.warnings, std::back_inserter(statements.warnings));

  std::vector<std::string_view> unconfirmed;
  for (const Reading& reading : drive.readings) {
    const Statement* statement = statements.find(reading.key);
    if (is_absent(reading) ? is_supplied(statements, reading.key)
                           : statement == nullptr || statement->origin != drive.origin) {
      continue;
    }
    result.readings.push_back(&reading);
    if (reading.unconfirmed) unconfirmed.emplace_back(reading.key);
    if (is_absent(reading)) {
      statements.unread[find_field(reading.key)->key] =
          fmt::format("{}: {}: not in this file: {}; {}", drive.origin, reading.key, reading.from,
                      how_to_set(reading.key, reading.value));
    }
  }
  if (!unconfirmed.empty()) {
    statements.fill_from(
        stating("gains.unconfirmed", fmt::to_string(fmt::join(unconfirmed, " ")), drive.origin));
  }
  return result;
}

bool AnyStatements::matters(std::string_view key) const {
  if (key.starts_with("gains.")) return purpose != Purpose::design && keeps_law;
  return purpose == Purpose::design || bears_on_loop(key);
}

MotorFile AnyStatements::finish(const AnyFile& any) {
  const bool designs = purpose == Purpose::design;
  const auto lists = [&](std::string_view key) {
    // Only a design cuts it to i_max.
    if (key == "envelope.i_d_max" && !designs) return false;
    // A reading explains itself.
    return matters(key) && std::ranges::none_of(readings, [&](const Reading* reading) {
             return reading->key == key && !is_absent(*reading);
           });
  };
  MotorFile file = finish_reading(statements, any.source.origin, any.default_name,
                                  {.loop_only = !designs, .lists = lists});
  std::vector<std::string> own;
  const Reading* before = nullptr;
  for (const Reading* reading : readings) {
    if (!matters(reading->key) || reading->trust == Reading::Trust::stated) continue;
    if (is_absent(*reading)) continue;
    if (before != nullptr && before->from == reading->from) {
      own.back().insert(own.back().find(':'),
                        fmt::format(", {} = {}", reading->key, reading->value));
    } else {
      add_to(own, "{} = {}: {}", reading->key, reading->value, reading->from);
    }
    before = reading;
  }
  file.assumptions.insert(file.assumptions.begin(), own.begin(), own.end());
  for (const Reading* reading : readings) {
    const bool is_new = std::ranges::count(file.warnings, reading->warning) == 0;
    // Where the speed is unconfirmed, an audit says itself what hangs on it.
    const bool said = reading->key == "envelope.speed_max" && !designs;
    if (matters(reading->key) && !reading->warning.empty() && is_new && !said)
      file.warnings.push_back(reading->warning);
  }
  return file;
}

}  // namespace pmsm_synth
