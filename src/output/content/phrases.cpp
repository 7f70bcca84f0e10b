#include "output/content/phrases.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "control/law.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/model/notation.hpp"

namespace pmsm_synth {

std::string check_figure(const Check& check, double figure, int digits) {
  if (check.unit == "ratio") return std::abs(figure) < 1e-6 ? "0 %" : percent(figure, digits);
  if (check.unit == "dB") {
    return std::isfinite(figure) ? fmt::format("{:.{}f} dB", figure, digits - 1)
                                 : significant(figure);
  }
  if (check.unit == "deg") return significant(figure, digits - 1) + "°";
  return check.unit.empty() ? fmt::format("{:g}", figure) : engineering(figure, check.unit, digits);
}

std::string corner_text(const Deviation& corner) {
  std::vector<std::string> parts;
  if (corner.R != 0) parts.push_back("R " + signed_percent(corner.R));
  if (corner.L != 0) parts.push_back("L " + signed_percent(corner.L));
  if (corner.k_t != 0) parts.push_back("k_t " + signed_percent(corner.k_t));
  return parts.empty() ? "nominal" : fmt::to_string(fmt::join(parts, ", "));
}

std::string place_text(const WorstCase& worst) {
  return fmt::format("{} at {} rad/s", corner_text(worst.corner), significant(worst.speed));
}

std::string verdict_text(const Report& report) {
  const char* verdict = report.passed() ? "PASS" : "FAIL";
  if (report.ignored_keys.empty()) return verdict;
  return fmt::format("{}, ignoring {}", verdict, fmt::join(report.ignored_keys, ", "));
}

std::string highest_text(const Evaluation& evaluation) {
  const Specification& spec = evaluation.design.spec;
  if (!evaluation.passed() || !(spec.target.highest_bandwidth || spec.target.highest_signal))
    return "";
  const std::string bandwidth = precise(spec.target.bandwidth, "Hz");
  const std::string signal = precise(spec.signal_current(), "A");
  if (!spec.target.highest_bandwidth)
    return fmt::format("signal current {}, at a bandwidth of {}", signal, bandwidth);
  return fmt::format("bandwidth {}, for signals {} {}", bandwidth,
                     spec.target.highest_signal ? "up to" : "of", signal);
}

std::string gain_text(const Design& design, int digits) {
  return fmt::format("{} = {}", law_of(design.spec).gain_name(),
                     significant(design.gains.K, digits));
}

std::string checks_text(const Evaluation& evaluation) {
  return fmt::format(
      "{} of {} pass ({}{})", std::ranges::count_if(evaluation.checks, &Check::passed),
      evaluation.checks.size(), evaluation.verification ? "simulated" : "not simulated",
      evaluation.design.robustness ? "" : ", nominal motor only");
}

std::string carrier_text(const Timing& timing) {
  return timing.double_update ? "two samples a period"
                              : fmt::format("{} per sample", timing.periods_per_sample);
}

std::string lags_text(const Design& design) {
  const Drive& drive = design.spec.drive;
  const auto filter = [](const char* name, double tau) {
    return fmt::format("{} {} ({})", name, engineering(1 / (two_pi * tau), "Hz"),
                       engineering(tau, "s"));
  };
  std::vector<std::string> parts{"duties load after " +
                                 engineering(drive.delay().in_seconds(design.period()), "s")};
  const Sensing& sensing = drive.sensing;
  if (sensing.current_filter > 0) parts.push_back(filter("current filter", sensing.current_filter));
  if (sensing.current_delay > 0)
    parts.push_back("current delay " + engineering(sensing.current_delay, "s"));
  if (sensing.dq_filter > 0) parts.push_back(filter("dq filter", sensing.dq_filter));
  return fmt::to_string(fmt::join(parts, ", "));
}

std::string falling_text(const Specification& spec) {
  const Envelope& envelope = spec.envelope;
  return fmt::format("the current falls from {} on, to {} at top speed",
                     speed_text(envelope.knee_speed()),
                     engineering(envelope.current_at(envelope.speed_max), "A"));
}

std::string envelope_text(const Envelope& envelope) {
  return envelope.falls() ? "the envelope's current at every speed" : "i_max at top speed";
}

std::string rpm_text(double speed) { return significant(speed / rpm) + " rpm"; }

std::string limits_text(const Envelope& envelope) {
  const std::string current = "up to " + engineering(envelope.i_max, "A") + " peak";
  if (envelope.speed_max == 0) return current + " at standstill";
  if (!envelope.falls()) return current + " and " + rpm_text(envelope.speed_max);
  return fmt::format("{}, falling from {} on to {} at {}", current, rpm_text(envelope.knee_speed()),
                     engineering(envelope.current_at(envelope.speed_max), "A"),
                     rpm_text(envelope.speed_max));
}

std::string motor_text(const Motor& motor) {
  const std::string L_q = engineering(motor.L_q, "H");
  return fmt::format("{}{} per phase, {} pole pair{}, Kv {}", engineering(motor.R, "Ω"),
                     motor.salient()
                         ? ", " + engineering(motor.L_d, "H") + " (d) and " + L_q + " (q)"
                         : " and " + L_q,
                     motor.n_p, motor.n_p == 1 ? "" : "s", significant(motor.Kv()));
}

std::string listed(const std::vector<std::string>& items, std::string_view last) {
  if (items.size() < 2) return items.empty() ? "" : items.front();
  return fmt::format("{} {} {}", fmt::join(items.begin(), items.end() - 1, ", "), last,
                     items.back());
}

std::string tolerance_text(const Specification& spec) {
  const auto [R, L, k_t] = spec.tolerance.value_or(Tolerance{});
  std::vector<std::string> parts;
  for (const auto& [name, spread] : {std::pair{"R", R}, {"L", L}, {"k_t", k_t}}) {
    if (spread == Spread{}) continue;
    parts.push_back(
        fmt::format("{} {:+.3g} to {:+.3g} %", name, 100 * spread.low, 100 * spread.high));
  }
  return parts.empty() ? "R and L exactly as stated" : "tolerances of " + listed(parts);
}

std::string absent_text(const Drive& drive) {
  std::vector<std::string> parts;
  if (drive.dead_time == 0) parts.emplace_back("dead time");
  if (drive.sensing == Sensing{}) parts.emplace_back("current filter");
  if (drive.current_noise == 0) parts.emplace_back("noise");
  if (!drive.angle_counts) parts.emplace_back("angle error");
  return parts.empty() ? "" : "no " + listed(parts, "or");
}

std::string response_text(const Evaluation& evaluation) {
  const Gains& gains = evaluation.design.gains;
  std::string text = engineering(gains.bandwidth, "Hz") + " bandwidth, ";
  if (const Check* overshoot = find_check(evaluation.checks, CheckId::overshoot)) {
    text += fmt::format(
        "10-90 % rise in {}, {} overshoot, ",
        engineering(evaluation.verification.value().rise_time(), "s"),
        overshoot->value < 5e-4 ? "no" : fmt::format("{:.1f} %", 100 * overshoot->value));
  }
  return text + fmt::format("{:.0f}° phase margin", gains.phase_margin);
}

std::string lost_control_text(const Design& design) {
  if (design.spec.envelope.speed_max == 0) return "";
  return fmt::format(
      "Below {}, the back-EMF at top speed drives a current that the controller cannot stop.",
      engineering(least_controlling_supply(design), "V"));
}

std::string conventional_frequency(const Conventional& conventional) {
  if (conventional.minimum_frequency) return engineering(*conventional.minimum_frequency, "Hz");
  return "no frequency up to " + engineering(conventional.searched_up_to, "Hz");
}

std::string reach_text(const std::optional<double>& speed, const Design& design) {
  if (!speed) return "at no speed";
  return *speed == design.spec.envelope.speed_max ? "up to top speed"
                                                  : "up to " + speed_text(*speed);
}

std::string variant_text(Variant variant) {
  return replaced(std::string(name_of(variant)), "_", " ");
}

std::string sampling_text(const Design& design) {
  const Bound binding = binding_bound(design.bounds);
  const Drive& drive = design.spec.drive;
  const std::string f_s = precise(design.sampling_frequency(), "Hz");
  if (!std::isfinite(binding.frequency)) {
    return fmt::format("no frequency meets the {} bound; the figures are for {}",
                       name_of(binding.kind), f_s);
  }
  if (binding.kind == BoundKind::verification) {
    const Bound below = binding_bound({design.bounds.begin(), design.bounds.end() - 1});
    return fmt::format("{}{}, raised to pass {}; {} alone needs {}", f_s,
                       drive.pwm_frequency ? " from the given PWM" : "",
                       fmt::join(design.raised_by, " and "), name_of(below.kind),
                       engineering(below.frequency, "Hz", 5));
  }
  const std::string minimum = engineering(binding.frequency, "Hz", 5);
  if (drive.sampling_frequency || drive.pwm_frequency) {
    return fmt::format("{}, {}; {} needs {} (margin {})", f_s,
                       drive.sampling_frequency ? "given" : "from the given PWM",
                       name_of(binding.kind), minimum, signed_percent(sampling_margin(design)));
  }
  return fmt::format("{}, bound by {} (minimum {})", f_s, name_of(binding.kind), minimum);
}

std::string reach_of_supply(const SupplyReach& reach) {
  return fmt::format(
      "corner speed {}, no-load speed {}",
      reach.corner_speed ? speed_text(*reach.corner_speed) : "none (i_max never flows)",
      speed_text(reach.no_load_speed));
}

std::optional<double> samples_per_electrical_period(const Design& design) {
  if (design.spec.omega_max() == 0) return std::nullopt;
  return design.sampling_frequency() * two_pi / design.spec.omega_max();
}

std::optional<double> supply_margin(const Design& design) {
  if (!design.spec.drive.dc_voltage) return std::nullopt;
  return design.supply() / design.dc_link - 1;
}

double sampling_margin(const Design& design) {
  return design.sampling_frequency() / binding_bound(design.bounds).frequency - 1;
}

}  // namespace pmsm_synth
