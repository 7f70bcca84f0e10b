#include "analysis/audit/assessment.hpp"

#include <algorithm>
#include <bit>
#include <numbers>

#include "control/pi.hpp"
#include "model/margins.hpp"
#include "numerics/search.hpp"
#include "pmsm_synth/analysis/evaluation.hpp"
#include "pmsm_synth/model/requirement.hpp"

namespace pmsm_synth {
namespace {

void take_worse(PointFigures& worst, const PointFigures& other) {
  worst.stable = worst.stable && other.stable;
  worst.bandwidth = std::min(worst.bandwidth, other.bandwidth);
  worst.overshoot = std::max(worst.overshoot, other.overshoot);
  worst.phase_margin = std::min(worst.phase_margin, other.phase_margin);
  worst.gain_margin = std::min(worst.gain_margin, other.gain_margin);
  worst.coupling = std::max(worst.coupling, other.coupling);
}

double largest_at_standstill(const ExistingDrive& drive, const LoopFamily& loops,
                             const std::function<double(const LinearLoop&)>& figure) {
  double largest = -HUGE_VAL;
  for (const Deviation& corner : stated_corners(drive))
    largest = std::max(largest, figure(loops(corner, 0)));
  return largest;
}

double peak_of(const LinearLoop& loop) { return decibels(loop.response().peak()); }

}  // namespace

LoopFamily pi_loops(const ExistingDrive& drive) {
  return [drive](const Deviation& corner, double omega) {
    const Motor& motor = drive.spec.motor;
    PiGains gains = drive.gains;
    const double warming = 1 + gains.temperature_compensation * corner.R;
    gains.ki = {gains.ki.d * warming, gains.ki.q * warming};
    LoopSetting setting = loop_setting(drive.spec, drive.sampling_frequency(), omega / motor.n_p);
    // The grid has to reach down to the integrator's own pole.
    setting.bandwidth =
        (gains.ki.q > 0 ? gains.ki.q / (motor.R + gains.kp.q) : motor.R / motor.L_q) / two_pi;
    return LinearLoop(deviated(motor, corner), setting, pi_form(gains, setting));
  };
}

double bandwidth_of(const LinearLoop& loop) {
  return loop.response().bandwidth() / (two_pi * loop.setting().period);
}

PointFigures point_figures(const LinearLoop& loop) {
  const double omega = loop.setting().omega;
  if (!loop.stable()) return {.omega = omega};
  return {.omega = omega,
          .stable = true,
          .bandwidth = bandwidth_of(loop),
          .overshoot = step_overshoot(loop),
          .phase_margin = phase_margin_of(loop),
          .gain_margin = gain_margin_of(loop),
          .coupling = loop.coupling()};
}

Assessment assess(const ExistingDrive& drive, const LoopFamily& loops) {
  Assessment result;
  for (const Deviation& corner : audited_corners(drive)) {
    CornerAssessment each{.corner = corner, .unstable_from = unstable_speed(drive, loops, corner)};
    for (const double omega : linear_grid(0, speed_shown(drive), 4))
      each.points.push_back(point_figures(loops(corner, omega)));
    CornerAssessment& worst = result.worst;
    if (result.corners.empty()) worst = each;
    if (each.unstable_from.value_or(HUGE_VAL) < worst.unstable_from.value_or(HUGE_VAL)) {
      worst.corner = corner;
      worst.unstable_from = each.unstable_from;
    }
    for (std::size_t k = 0; k < each.points.size(); ++k)
      take_worse(worst.points[k], each.points[k]);
    result.corners.push_back(std::move(each));
  }
  return result;
}

std::vector<Deviation> stated_corners(const ExistingDrive& drive) {
  std::optional<Tolerance> tolerance = drive.spec.tolerance;
  // The magnet plays no part in a linear loop.
  if (tolerance) tolerance->k_t = {};
  return corners(tolerance);
}

std::vector<Deviation> audited_corners(const ExistingDrive& drive) {
  std::vector<Deviation> result = stated_corners(drive);
  for (const Deviation& corner : typical_deviations) {
    if ((corner.R == 0 || drive.tries_hot_winding) && (corner.L == 0 || drive.tries_inductance) &&
        std::ranges::count(result, corner) == 0) {
      result.push_back(corner);
    }
  }
  return result;
}

double speed_judged(const ExistingDrive& drive) { return drive.omega_max.value_or(0); }

double speed_shown(const ExistingDrive& drive) {
  const double top = std::min(speed_judged(drive), speed_searched(drive));
  return top > 0 ? top : drive.sampling_frequency() / 4;
}

double speed_searched(const ExistingDrive& drive) {
  const double f_s = drive.sampling_frequency();
  return std::clamp(speed_judged(drive), f_s, pi * f_s);
}

std::vector<double> stability_grid(double top, double period) {
  std::vector<double> grid{0};
  double omega = 1e-3 / period;
  while (omega < std::min(top, pi / period)) {
    grid.push_back(omega);
    omega += std::min(omega / 8, 0.02 / period);  // logarithmic at first, then even
  }
  if (top > 0) grid.push_back(top);
  return grid;
}

std::optional<double> unstable_speed(const ExistingDrive& drive, const LoopFamily& loops,
                                     const Deviation& corner) {
  const Predicate stable = [&](double omega) { return loops(corner, omega).stable(); };
  const std::vector<double> grid = stability_grid(speed_searched(drive), drive.period());
  const std::optional<double> last = edge_along(Edge::last_good, stable, grid, 1e-7);
  return last == grid.back() ? std::nullopt : std::optional{last.value_or(0)};
}

std::optional<double> unstable_speed_at_full_duty(ExistingDrive drive) {
  drive.gains.kp.d *= drive.gains.d_fade;
  drive.gains.ki.d *= drive.gains.d_fade;
  return unstable_speed(drive, pi_loops(drive));
}

std::vector<Check> swiftness_checks(const ExistingDrive& drive, const LoopFamily& loops) {
  const StatedTargets& targets = drive.targets;
  std::vector<Check> checks;
  if (targets.bandwidth) {
    const auto negated = [](const LinearLoop& loop) { return -bandwidth_of(loop); };
    checks.push_back({"bandwidth", "bandwidth", -largest_at_standstill(drive, loops, negated),
                      at_least, *targets.bandwidth, "Hz", CheckId::bandwidth});
  }
  if (targets.max_delay) {
    const auto delay = [&](const LinearLoop& loop) {
      const FrequencyResponse response = loop.response();
      const double edge = response.bandwidth();
      return edge > 0 ? response.delay_matched_at(edge) * drive.period() : HUGE_VAL;
    };
    checks.push_back(
        {"equivalent_delay", "equivalent delay",
         largest_at_standstill(drive, loops, delay) + drive.spec.drive.communication_delay, at_most,
         *targets.max_delay, "s", CheckId::equivalent_delay});
  }
  return checks;
}

std::vector<Check> calmness_checks(const ExistingDrive& drive, const LoopFamily& loops) {
  const StatedTargets& targets = drive.targets;
  std::vector<Check> checks;
  Specification asked;
  asked.target.response = targets.response.value_or(Response::no_peak);
  const Requirement promise = promise_of(asked);
  if (promise.max_overshoot) {
    checks.push_back({"overshoot", "overshoot", step_overshoot(loops({}, 0)), at_most,
                      *promise.max_overshoot, "ratio"});
  } else if (targets.response) {
    checks.push_back(
        {"peak", "resonant peak", peak_of(loops({}, 0)), at_most, promise.max_peak, "dB"});
  }
  if (targets.max_peak) {
    checks.push_back({"corner_peak", "highest resonant peak",
                      largest_at_standstill(drive, loops, peak_of), at_most, *targets.max_peak,
                      "dB"});
  }
  return checks;
}

std::vector<Check> target_checks(const ExistingDrive& drive, const LoopFamily& loops) {
  std::vector<Check> checks = swiftness_checks(drive, loops);
  std::ranges::copy(calmness_checks(drive, loops), std::back_inserter(checks));
  return checks;
}

bool asks_for_speed(const Check& check) {
  return check.id == CheckId::bandwidth || check.id == CheckId::equivalent_delay;
}

std::optional<double> noise_gain(ExistingDrive drive) {
  // Without a feedforward, the noise enters as the reference does, but through the filter.
  drive.gains.resistance_feedforward = 0;
  const LinearLoop loop = pi_loops(drive)({}, 0);
  if (!loop.stable()) return std::nullopt;
  const double tau = drive.spec.drive.sensing.dq_filter;
  const double a = tau / (tau + drive.period());
  // Over the logarithm of the frequency, as a slow loop has all its shape at the low end.
  const auto power = [&](double logarithm) {
    const double frequency = std::exp(logarithm);
    const double filter = (1 - a) / std::abs(1.0 - std::polar(a, -frequency));
    return std::pow(filter * loop.voltage_gain(frequency), 2) * frequency;
  };
  return std::sqrt(integral(power, std::log(1e-7), std::log(pi), 64) / pi);
}

double slew_bandwidth(double slew, double amplitude) {
  // The sine is a triangle by then, of the height slew / (4 f) and with 8 / π² of it in its
  // fundamental.
  return 2 * std::numbers::sqrt2 * slew / (pi * pi * amplitude);
}

std::vector<Alternative> alternatives(const ExistingDrive& drive, unsigned which) {
  std::vector<Alternative> all{{drive, 0}};
  using Change = std::function<void(ExistingDrive&)>;
  // It is not combined with the doubts `instead`.
  const auto branch = [&](unsigned bit, const Change& change, unsigned instead = 0) {
    if (!drive.doubts_any(bit & which)) return;
    for (std::size_t k = 0, count = all.size(); k < count; ++k) {
      if ((all[k].doubts & (bit | instead)) != 0) continue;
      Alternative other{all[k].drive, all[k].doubts | bit};
      change(other.drive);
      all.push_back(other);
    }
  };
  branch(doubt::speed, [](ExistingDrive& other) { other.omega_max = 0; });
  // The observer's reach was found against a whole period of delay, and takes in a shorter one.
  const auto observed = [](ExistingDrive& other) {
    other.omega_max = speed_judged(other) / other.firmware->observer_reach;
    if (other.total_delay() >= 1.5) return;
    other.spec.drive.update_delay.reset();
    other.spec.drive.update_delay_periods = 1;
  };
  branch(doubt::observer, observed, doubt::speed);
  branch(
      doubt::delay, [](ExistingDrive& other) { other.spec.drive.update_delay_periods = 0.5; },
      doubt::observer);
  branch(doubt::feedforward, [](ExistingDrive& other) { other.gains.resistance_feedforward = 0; });
  branch(doubt::advance,
         [](ExistingDrive& other) { other.gains.angle_advance = other.total_delay(); });
  branch(doubt::rate, [](ExistingDrive& other) {
    other.spec.drive.sampling_frequency = other.sampling_frequency() / 2;
  });
  for (const double change : {-inductance_doubt, inductance_doubt}) {
    branch(doubt::inductance, [&](ExistingDrive& other) {
      other.spec.motor = deviated(other.spec.motor, {.L = change});
    });
  }
  std::ranges::stable_sort(all, {}, [](const Alternative& a) { return std::popcount(a.doubts); });
  return all;
}

}  // namespace pmsm_synth
