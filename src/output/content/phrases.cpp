#include "output/content/phrases.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>

#include "control/law.hpp"
#include "input/text/words.hpp"
#include "model/allowed_currents.hpp"
#include "output/content/topics.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {

std::string check_figure(const Check& check, double figure, int digits) {
  if (check.unit == "ratio") return std::abs(figure) < 1e-6 ? "0 %" : percent(figure, digits);
  if (check.unit == "dB" && !std::isfinite(figure)) return significant(figure);
  if (check.unit == "dB") return fmt::format("{:.{}f} dB", figure, digits - 1);
  if (check.unit == "deg") return significant(figure, digits - 1) + "°";
  return check.unit.empty() ? fmt::format("{:g}", figure) : engineering(figure, check.unit, digits);
}

std::string corner_text(const Deviation& corner) {
  Sentences parts;
  if (corner.R != 0) parts.push_back("R " + signed_percent(corner.R));
  if (corner.L != 0) parts.push_back("L " + signed_percent(corner.L));
  if (corner.k_t != 0) parts.push_back("k_t " + signed_percent(corner.k_t));
  return parts.empty() ? "nominal" : fmt::to_string(fmt::join(parts, ", "));
}

std::string place_text(const WorstCase& worst) {
  return fmt::format("{} {}", corner_text(worst.corner), error_place(worst.speed));
}

std::string verdict_text(const Report& report) {
  std::string verdict = report.passed() ? fmt::format("PASS in simulation ({} checks)",
                                                      report.evaluation.checks.size())
                                        : "FAIL";
  if (report.ignored_keys.empty()) return verdict;
  return fmt::format("{}, ignoring {}", verdict, fmt::join(report.ignored_keys, ", "));
}

std::string highest_text(const Evaluation& evaluation) {
  const Specification& spec = evaluation.design.spec;
  if (!evaluation.passed() || !(spec.target.highest_bandwidth || spec.target.highest_signal))
    return "";
  const std::string bandwidth = precise(spec.target.bandwidth, "Hz");
  const std::string signal = spec.signal_current() > 0
                                 ? precise(spec.signal_current(), "A")
                                 : amps(round_down(evaluation.weakening.value().signal.value, 3));
  if (!spec.target.highest_bandwidth)
    return fmt::format("swings of ±{} get the bandwidth of {}", signal, bandwidth);
  return fmt::format("a bandwidth of {}, for swings of up to ±{}", bandwidth, signal);
}

std::string_view bound_label(BoundKind kind) {
  constexpr std::array<std::string_view, 9> labels{
      "aliasing",      "rotation per sample", "bandwidth",          "peak or overshoot", "delay",
      "torque ripple", "tolerances",          "delays and filters", "simulation"};
  return labels.at(static_cast<std::size_t>(kind));
}

std::string_view unwanted_text(const Specification& spec) {
  return spec.target.response == Response::monotonic ? "overshoot" : "a resonant peak";
}

std::string bound_aim(BoundKind kind, const Specification& spec) {
  const std::string bandwidth = hertz(spec.target.bandwidth) + " of bandwidth";
  switch (kind) {
    case BoundKind::acquisition:
      return "reads the currents without aliasing";
    case BoundKind::park_ripple:
    case BoundKind::exact_ripple:
      return fmt::format("keeps torque ripple between samples within {:.4g} %",
                         100 * spec.target.torque_ripple);
    case BoundKind::bandwidth:
      return "has enough samples for " + bandwidth;
    case BoundKind::response:
      return fmt::format("gives {} without {}", bandwidth, unwanted_text(spec));
    case BoundKind::delay:
      return "keeps the delay within " + seconds(spec.target.max_delay.value_or(0));
    case BoundKind::tolerance:
      return "holds the bandwidth over the tolerances";
    case BoundKind::true_loop:
      return "holds the bandwidth behind the drive's lags";
    default:
      return "passes every simulated check";
  }
}

std::string least_frequency_text(const Bound& bound) {
  return hertz(round_up(bound.frequency * (1 - bound_slack), 3));
}

std::string least_link_text(double dc_link) { return volts(round_up(dc_link, 4), 4); }

std::string supply_text(const Design& design) {
  return design.spec.drive.dc_voltage ? precise(design.supply(), "V")
                                      : least_link_text(design.dc_link);
}

std::string gains_text(const Design& design) {
  const Specification& spec = design.spec;
  const Gains& gains = design.gains;
  if (const auto observer = law_of(spec).observer_bandwidth(spec, design.sampling_frequency())) {
    return fmt::format(
        "{} law: each sample removes {:.1f} % of the error; disturbance observer at {}",
        name_of(spec.target.controller), 100 * gains.K, hertz(*observer));
  }
  return fmt::format(
      "kp = {} V/A{} and ki = {} V/(A·s) at standstill{}", significant(gains.q.kp, 4),
      spec.motor.salient() ? " (" + significant(gains.d.kp, 4) + " on the d axis)" : "",
      significant(gains.q.ki, 4), spec.motor.salient() ? "" : "; they vary with speed");
}

std::string dc_link_text(const Evaluation& evaluation) {
  const Design& design = evaluation.design;
  if (evaluation.weakening) return weakened_link_text(design, *evaluation.weakening);
  const bool given = design.spec.drive.dc_voltage.has_value();
  const bool all = is_all_for_holding(evaluation);
  return fmt::format("{}{}: {} to hold the current, {} for swings of ±{}",
                     least_link_text(design.dc_link),
                     given ? fmt::format(" of the given {:g} V", design.supply()) : " or more",
                     all ? "nearly all" : volts(evaluation.steady_dc_link),
                     all ? "the rest" : volts(design.dc_link - evaluation.steady_dc_link, 2),
                     amps(design.spec.signal_current()));
}

double peak_torque(const Specification& spec) {
  return spec.motor.k_t() * (spec.envelope.weakens() ? strongest_torque(spec.motor, spec.envelope)
                                                     : spec.envelope.i_max);
}

std::string output_text(const Report& report) {
  if (!report.gear_ratio) return "";
  const Specification& spec = report.design().spec;
  return fmt::format("up to {} and {} through the {:.4g}:1 gear, before its losses",
                     newton_metres(peak_torque(spec) * *report.gear_ratio),
                     rpm_text(spec.envelope.speed_max / *report.gear_ratio), *report.gear_ratio);
}

std::string lags_text(const Design& design) {
  const Drive& drive = design.spec.drive;
  const auto filter = [](const char* name, double tau) {
    return fmt::format("{} {} ({})", name, hertz(1 / (two_pi * tau)), seconds(tau));
  };
  Sentences parts{"duties load after " + seconds(drive.delay().in_seconds(design.period()))};
  const Sensing& sensing = drive.sensing;
  if (sensing.current_filter > 0) parts.push_back(filter("current filter", sensing.current_filter));
  if (sensing.current_delay > 0) parts.push_back("current delay " + seconds(sensing.current_delay));
  if (sensing.dq_filter > 0) parts.push_back(filter("dq filter", sensing.dq_filter));
  return fmt::to_string(fmt::join(parts, ", "));
}

std::string envelope_text(const Envelope& envelope) {
  if (envelope.speed_max == 0) return "i_max at standstill";
  return envelope.falls() ? "the envelope's current at every speed" : "i_max at top speed";
}

std::string rpm_text(double speed) { return significant(speed / rpm) + " rpm"; }

std::string reached_text(double speed) { return rpm_text(round_down(speed / rpm, 4) * rpm); }

std::string error_place(double speed) {
  return speed == 0 ? "at standstill" : "at " + rpm_text(speed);
}

std::string limits_text(const Envelope& envelope) {
  const std::string i_d =
      envelope.weakens() ? " (i_d down to " + amps(-envelope.i_d_max) + ")" : "";
  const std::string current = "up to " + amps(envelope.i_max) + " peak" + i_d;
  if (envelope.speed_max == 0) return current + " at standstill";
  if (!envelope.falls()) return current + " and " + rpm_text(envelope.speed_max);
  return fmt::format("{} until {}, falling to {} at {}", current, rpm_text(envelope.knee_speed()),
                     amps(envelope.current_at(envelope.speed_max)), rpm_text(envelope.speed_max));
}

std::string motor_text(const Motor& motor) {
  const std::string L_q = engineering(motor.L_q, "H");
  const std::string L = motor.salient()
                            ? ", " + engineering(motor.L_d, "H") + " (d) and " + L_q + " (q)"
                            : " and " + L_q;
  return fmt::format("{}{} per phase, {} pole pair{}, Kv {}", engineering(motor.R, "Ω"), L,
                     motor.n_p, motor.n_p == 1 ? "" : "s", significant(motor.Kv()));
}

std::string listed(const Sentences& items, std::string_view last) {
  if (items.size() < 2) return items.empty() ? "" : items.front();
  return fmt::format("{} {} {}", fmt::join(items.begin(), items.end() - 1, ", "), last,
                     items.back());
}

std::string tolerance_text(const Specification& spec) {
  const auto [R, L, k_t] = spec.tolerance.value_or(Tolerance{});
  Sentences parts;
  for (const auto& [name, spread] : {std::pair{"R", R}, {"L", L}, {"k_t", k_t}}) {
    if (spread == Spread{}) continue;
    parts.push_back(
        spread.low == -spread.high
            ? fmt::format("{} ±{:.3g} %", name, 100 * spread.high)
            : fmt::format("{} {:+.3g} to {:+.3g} %", name, 100 * spread.low, 100 * spread.high));
  }
  return parts.empty() ? "R and L exactly as stated" : "tolerances of " + listed(parts);
}

std::string absent_text(const Drive& drive) {
  Sentences parts;
  if (drive.dead_time == 0) parts.emplace_back("dead time");
  if (drive.sensing == Sensing{}) parts.emplace_back("current filter");
  if (drive.current_noise == 0) parts.emplace_back("noise");
  if (!drive.angle_counts) parts.emplace_back("angle error");
  return parts.empty() ? "" : "no " + listed(parts, "or");
}

std::string response_text(const Evaluation& evaluation) {
  const Gains& gains = evaluation.design.gains;
  const std::optional<Robustness>& worst = evaluation.design.robustness;
  std::string text = hertz(gains.bandwidth) + " bandwidth";
  text += worst ? " (worst " + hertz(worst->response.bandwidth.value) + "), " : ", ";
  if (const Check* overshoot = find_check(evaluation.checks, CheckId::overshoot)) {
    text += fmt::format(
        "{} rise time, {} overshoot, ", seconds(evaluation.verification.value().rise_time()),
        overshoot->value < 5e-4 ? "no" : fmt::format("{:.1f} %", 100 * overshoot->value));
  }
  return text + fmt::format("{:.0f}° phase margin", gains.phase_margin);
}

std::string lost_control_text(const Design& design) {
  if (design.spec.envelope.speed_max == 0) return "";
  return fmt::format(
      "Below {}, the back-EMF at top speed drives a current that the controller cannot stop.",
      volts(least_controlling_supply(design)));
}

std::string conventional_frequency(const Conventional& conventional) {
  if (conventional.minimum_frequency) return hertz(*conventional.minimum_frequency);
  return "no frequency up to " + hertz(conventional.searched_up_to);
}

std::string variant_text(Variant variant) {
  return replaced(std::string(name_of(variant)), "_", " ");
}

std::string rate_text(const Design& design) { return precise(design.sampling_frequency(), "Hz"); }

std::string pwm_text(const Design& design) { return precise(design.timing.pwm_frequency, "Hz"); }

std::string sampling_text(const Design& design) {
  const Bound binding = binding_bound(design.bounds);
  const Drive& drive = design.spec.drive;
  const std::string f_s = rate_text(design);
  const std::string aim = bound_aim(binding.kind, design.spec);
  if (!std::isfinite(binding.frequency)) return fmt::format("{}, though no rate {}", f_s, aim);
  const char* origin =
      drive.sampling_frequency ? " as given" : (drive.pwm_frequency ? " to fit the PWM" : "");
  const bool is_met = binding.met_by(design.sampling_frequency());
  if (*origin == 0 ? sampling_margin(design) < 0.02
                   : is_met && least_frequency_text(binding) == f_s)
    return fmt::format("{}{}, the lowest rate that {}", f_s, origin, aim);
  return fmt::format("{}{}; {} {} {}", f_s, origin, least_frequency_text(binding),
                     is_met ? "already" : "is the lowest rate that", aim);
}

std::string reach_of_supply(const SupplyReach& reach) {
  return fmt::format("{}; without load the motor reaches {}",
                     reach.corner_speed
                         ? "i_max flows up to a base speed of " + rpm_text(*reach.corner_speed)
                         : "i_max never flows",
                     rpm_text(reach.no_load_speed));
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
