#include "pmsm_synth/analysis/conventional.hpp"

#include <algorithm>
#include <cmath>

#include "control/pi.hpp"
#include "control/reading.hpp"
#include "numerics/search.hpp"

namespace pmsm_synth {
namespace {

/// The search for the lowest passing frequency starts this far above the sampling bounds.
constexpr double search_span = 1000;

PiGains conventional_gains(const Motor& motor, Variant variant, const LoopSetting& setting) {
  const bool complex = variant == Variant::complex_vector;
  PiGains gains{.integrator = Integrator::tustin,
                .decoupling = complex ? Decoupling::none : Decoupling::measured,
                .angle_advance = variant == Variant::plain ? 0 : setting.delay() + 0.5,
                .model_R = motor.R,
                .model_L = {motor.L_d, motor.L_q},
                .cross_integrator = complex ? two_pi * setting.bandwidth : 0};
  gains.set_bandwidth(two_pi * setting.bandwidth);
  return gains;
}

Shortfall shortfall_at(const Specification& spec, Variant variant, double frequency, double speed) {
  Requirement requirement = requirement_of(spec);
  requirement.between_samples = 0;
  requirement.max_peak = decibels(conventional_peak_limit);
  requirement.max_coupling = conventional_coupling_limit;
  return requirement.shortfall(conventional_loop(spec, variant, frequency, speed));
}

/// The frequency along `path` down to which it passes at nine speeds. One or two speeds decide
/// that, so the search takes a speed in only once it has failed at a result.
std::optional<double> lowest_passing(const Specification& spec, Variant variant,
                                     const std::vector<double>& path) {
  std::vector<double> speeds = nine_speeds(spec.envelope.speed_max, 0);
  std::reverse(speeds.begin() + 1, speeds.end());  // if it is not top speed, then mostly standstill
  const auto first_failing = [&](double frequency, auto from, auto to) {
    return std::find_if(from, to, [&](double speed) {
      return shortfall_at(spec, variant, frequency, speed) != Shortfall::none;
    });
  };
  for (auto rest = speeds.begin() + 1;; ++rest) {
    const auto holds = [&](double f) { return first_failing(f, speeds.begin(), rest) == rest; };
    const std::optional<double> edge = edge_along(Edge::last_good, holds, path, 1e-4);
    const auto missed = edge ? first_failing(*edge, rest, speeds.end()) : speeds.end();
    if (missed == speeds.end()) return edge;
    std::iter_swap(missed, rest);
  }
}

std::optional<double> dc_link_at(const Design& design, Variant variant, double frequency) {
  Specification spec = design.spec;
  spec.tolerance.reset();
  const WorstCase need = exact_voltage(spec, [&](const Deviation& /*nominal*/, double speed) {
    return conventional_loop(spec, variant, frequency, speed);
  });
  // It has to switch at least once a sample, and has the same switching ripple to keep down.
  const double pwm_frequency = std::max(frequency, design.timing.pwm_frequency);
  const double dc_link = dc_link_for(need.value, spec.drive, pwm_frequency);
  return std::isfinite(dc_link) ? std::optional{dc_link} : std::nullopt;
}

}  // namespace

std::string_view name_of(Variant variant) {
  static constexpr std::array names{"plain", "angle_advance", "complex_vector"};
  return names.at(static_cast<std::size_t>(variant));
}

LinearLoop conventional_loop(const Specification& spec, Variant variant, double sampling_frequency,
                             double speed) {
  const LoopSetting setting = loop_setting(spec, sampling_frequency, speed);
  return {spec.motor, setting, pi_form(conventional_gains(spec.motor, variant, setting), setting)};
}

ControllerFactory conventional_controller(const Specification& spec, Variant variant,
                                          double sampling_frequency) {
  return [=](Dq start, double /*v_dc*/) -> Controller {
    return [=, integral = std::optional<Vector>()](const Measurement& now) mutable {
      const LoopSetting setting =
          loop_setting(spec, sampling_frequency, now.omega / spec.motor.n_p);
      const PiGains gains = conventional_gains(spec.motor, variant, setting);
      const LinearController c = pi_matrices(gains, setting);
      const Matrix advance = rotation(gains.angle_advance * setting.omega * setting.period);
      if (!integral) {
        // The integrator starts at the voltage that holds `start`, back-EMF included.
        const Vector held{start.d, start.q};
        integral =
            advance.transpose() * reading_inverse(spec.motor, setting).holding(held) - c.D * held;
      }
      const Vector current{now.current.d, now.current.q};
      const Vector error = Vector{now.reference.d, now.reference.q} - current;
      const Vector v = advance * (c.P * error + *integral + c.D * current);
      *integral += c.Q * error;
      return Dq{v.x(), v.y()};
    };
  };
}

Conventional compare_conventional(const Design& design, Variant variant) {
  const Specification& spec = design.spec;
  const double floor = std::max({frequency_of(design.bounds, BoundKind::acquisition),
                                 frequency_of(design.bounds, BoundKind::park_ripple),
                                 frequency_of(design.bounds, BoundKind::exact_ripple)});
  Conventional result{.variant = variant,
                      .searched_up_to = search_span * highest_finite(design.bounds)};
  if (const double time = spec.drive.fixed_delay(); time > 0) {
    const double covered = (longest_loop_delay - spec.drive.delay().periods) / time;
    result.searched_up_to = std::max(std::min(result.searched_up_to, covered), floor);
  }

  result.minimum_frequency =
      lowest_passing(spec, variant, log_grid(result.searched_up_to, floor, 16));
  // A supply that decides the envelope is the same for every controller.
  if (result.minimum_frequency && !spec.follows_supply())
    result.dc_link = dc_link_at(design, variant, *result.minimum_frequency);

  const double f_s = design.sampling_frequency();
  const double top = spec.envelope.speed_max;
  const std::vector<double> speeds = linear_grid(0, top, top > 0 ? 32 : 1);
  result.passes_up_to = edge_along(
      Edge::last_good,
      [&](double speed) {
        const Shortfall shortfall = shortfall_at(spec, variant, f_s, speed);
        if (shortfall != Shortfall::none) result.first_shortfall = shortfall;
        return shortfall == Shortfall::none;
      },
      speeds, 1e-4);
  result.stable_up_to = edge_along(
      Edge::last_good,
      [&](double speed) { return conventional_loop(spec, variant, f_s, speed).stable(); }, speeds,
      1e-4);
  return result;
}

}  // namespace pmsm_synth
