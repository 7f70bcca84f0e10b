#include "input/drives/readers/configuration.hpp"

#include <charconv>
#include <cmath>

#include "input/keys/fields.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {

bool Configuration::has_key_that_starts(std::string_view start) const {
  const auto found = values.lower_bound(start);
  return found != values.end() && found->first.starts_with(start);
}

std::optional<double> Configuration::number(std::string_view key) const {
  const auto found = values.find(key);
  if (found == values.end()) return std::nullopt;
  const std::string text = lowered(trimmed(found->second));
  if (text == "null") return std::nullopt;
  if (text == "true" || text == "false") return text == "true" ? 1 : 0;
  double value = 0;
  const char* const last = text.data() + text.size();
  const auto [end, error] =
      std::from_chars(text.data() + (text.starts_with('+') ? 1 : 0), last, value);
  if (error != std::errc{} || end != last) {
    refuse("{}: {} is not a plain number; save the file again with the drive's own tool", key,
           quoted_excerpt(found->second));
  }
  return std::isfinite(value) ? std::optional{value} : std::nullopt;
}

double Configuration::required(std::string_view key) const {
  const std::optional<double> value = number(key);
  if (!value) {
    refuse("{}: {}; save the whole configuration with the drive's own tool", key,
           has(key) ? "has no finite value" : "missing");
  }
  return *value;
}

double Configuration::detail(std::string_view key) const {
  try {
    const double value = number(key).value_or(0);
    return value >= 1e-3 && value <= 1e9 ? value : 0;
  } catch (const InputError&) {
    return 0;
  }
}

bool is_about(double value, double constant) {
  return std::abs(value - constant) <= 1e-5 * std::abs(constant);
}

Reading& Readings::add(std::string key, std::string value, std::string from, Trust trust) {
  return file.readings.emplace_back(
      Reading{std::move(key), std::move(value), std::move(from), trust});
}

Reading& Readings::add(std::string key, double value, std::string from, Trust trust) {
  // A float holds no more digits.
  return add(std::move(key), fmt::format("{:.7g}", value), std::move(from), trust);
}

void Readings::copy(std::string key, std::string_view from, Trust trust) {
  add(std::move(key), source.required(from), std::string(from), trust);
}

void Readings::add_detail(std::string key, double value, std::string from, Trust trust) {
  if (value > 0 && find_field(key)->allows(value))
    add(std::move(key), value, std::move(from), trust);
}

void Readings::add_sensor(AngleSensor sensor, std::string from) {
  add("gains.angle_sensor", std::string(angle_sensor_names.at(static_cast<std::size_t>(sensor))),
      std::move(from));
}

void Readings::lacks(std::string key, std::string why, std::string example) {
  add(std::move(key), std::move(example), std::move(why), Trust::absent);
}

void Readings::add_inductances(std::string_view prefix, double L_d, double L_q,
                               const Reading& like) {
  const auto add_one = [&](std::string_view key, double L) {
    Reading& reading = add(fmt::format("{}{}", prefix, key), L, like.from, like.trust);
    reading.unconfirmed = like.unconfirmed;
    reading.warning = like.warning;
  };
  if (L_d == L_q && prefix.empty()) return add_one("L", L_q);
  add_one("L_d", L_d);
  add_one("L_q", L_q);
}

void Readings::add_speed_limit(const SpeedLimit& limit) {
  const double trip_voltage = source.detail(limit.trip_key);
  add_detail("gains.trip_voltage", trip_voltage, limit.trip_key);
  if (!(limit.omega > 0)) return lacks("envelope.speed_max", "the drive has no speed limit");
  const double reach = limit.flux_linkage > 0 && trip_voltage > 0
                           ? trip_voltage / (std::numbers::sqrt3 * limit.flux_linkage)
                           : HUGE_VAL;
  // At a radian to a sample, or about 5 kHz electrical, a limit was set to be out of the way.
  const bool absurd = limit.omega > (limit.sampling_frequency > 0 ? limit.sampling_frequency : 3e4);
  Reading& reading = add("envelope.speed_max", limit.value, limit.from);
  reading.least_supply = std::numbers::sqrt3 * limit.flux_linkage * limit.omega;
  if (!limit.is_default && !absurd && limit.omega <= reach) return;

  const char* const kind = limit.is_default ? "only the firmware's default"
                           : absurd         ? "too high to be meant"
                                            : "beyond what the highest allowed supply reaches";
  reading.from += fmt::format(", which is {}", kind);
  if (reach < limit.omega && (limit.is_default || absurd)) {
    reading.value = fmt::format("{:.4g} rad/s electrical", reach);
    reading.from = fmt::format("the no-load speed at the trip level of {:.4g} V, in place of {}",
                               trip_voltage, reading.from);
  } else if (limit.speed > find_field(reading.key)->max) {
    // No motor file holds such a speed, and nothing here can stand in for it.
    reading.value.clear();
    reading.from = fmt::format("the limit ({}) is too high to be meant", limit.from);
    reading.trust = Trust::absent;
    reading.least_supply = 0;
    return;
  }
  reading.trust = Trust::fallback;
  reading.unconfirmed = true;
  reading.warning = fmt::format(
      "The drive's speed limit is {}. Give the real top speed with --set envelope.speed_max=...",
      kind);
}

}  // namespace pmsm_synth
