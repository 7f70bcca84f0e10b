#include "analysis/simulation/switched_drive.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <deque>
#include <limits>

#include "analysis/simulation/switched_motor.hpp"
#include "control/law.hpp"

namespace pmsm_synth {
namespace {

constexpr double never = std::numeric_limits<double>::max();

constexpr std::array<std::complex<double>, 3> phase_axes{
    {{1, 0}, {-0.5, std::numbers::sqrt3 / 2}, {-0.5, -std::numbers::sqrt3 / 2}}};

double on_phase(std::complex<double> vector, std::size_t phase) {
  return vector.real() * phase_axes[phase].real() + vector.imag() * phase_axes[phase].imag();
}

/// White noise of variance 1, the same on every platform: the sum of the four quarters of a
/// SplitMix64 number, which is close to Gaussian.
class WhiteNoise {
 public:
  double next() {
    std::uint64_t z = state_ += 0x9E3779B97F4A7C15U;
    z = (z ^ (z >> 30U)) * 0xBF58476D1CE4E5B9U;
    z = (z ^ (z >> 27U)) * 0x94D049BB133111EBU;
    z ^= z >> 31U;
    const std::uint64_t total =
        (z & 0xFFFFU) + (z >> 16U & 0xFFFFU) + (z >> 32U & 0xFFFFU) + (z >> 48U);
    return (static_cast<double>(total) - 2 * 65535.0) * (std::numbers::sqrt3 / 65536);
  }

 private:
  std::uint64_t state_ = 0;
};

/// Three legs on one centre-aligned carrier.
class Bridge {
 public:
  explicit Bridge(const SwitchedSetup& setup)
      : half_periods_(std::min(setup.half_periods, most_half_periods)),
        half_period_(setup.period / static_cast<double>(half_periods_)),
        ripple_scale_(static_cast<double>(half_periods_) / static_cast<double>(setup.half_periods)),
        dead_time_(setup.dead_time / ripple_scale_),
        v_dc_(setup.v_dc) {}

  [[nodiscard]] long long half_periods() const { return half_periods_; }
  /// When the carrier turns next.
  [[nodiscard]] double turn() const { return start_ + half_period_; }
  [[nodiscard]] double next_edge() const { return next_edge_; }
  /// In the stator frame.
  [[nodiscard]] std::complex<double> voltage() const { return voltage_; }

  void load(const Phases& duties) { duties_ = duties; }

  void turn_carrier() {
    start_ = turn();
    rising_ = !rising_;
  }

  /// Switches what is due by `now`. After an edge both transistors are off for the dead time, and
  /// the current's sign picks the diode.
  void switch_legs(double now, const SwitchedMotor& motor) {
    next_edge_ = turn();
    voltage_ = 0;
    for (std::size_t k = 0; k < legs_.size(); ++k) {
      Leg& leg = legs_[k];
      const double duty = duties_[k];
      const double crossing = start_ + (rising_ ? 1 - duty : duty) * half_period_;
      const bool high = (now >= crossing) == rising_;
      if (high != leg.high) {
        const bool opposed = (on_phase(motor.current(), k) > 0) == high;
        leg = {high, opposed ? now + dead_time_ : now};
      }
      const bool late = now < leg.arrives;
      next_edge_ =
          std::min({next_edge_, now < crossing ? crossing : never, late ? leg.arrives : never});
      const double asked = duty + ((high ? 1 : 0) - duty) * ripple_scale_;
      const double loss = high ? 1 : -1;
      voltage_ += (2.0 / 3 * v_dc_ * (late ? asked - loss : asked)) * phase_axes[k];
    }
  }

 private:
  struct Leg {
    bool high = false;   ///< as the timer asks
    double arrives = 0;  ///< when the output gets there
  };

  long long half_periods_;
  double half_period_;
  double ripple_scale_;
  double dead_time_;
  double v_dc_;
  double start_ = 0;
  bool rising_ = true;
  Phases duties_{};
  std::array<Leg, 3> legs_{};
  double next_edge_ = 0;
  std::complex<double> voltage_;
};

/// The sensors and the interrupt, with the duties that wait to be loaded.
class Processor {
 public:
  /// It has been running with the reference for a current, for as long as the delays reach back.
  Processor(const SwitchedSetup& setup, const Coefficients& coefficients)
      : setup_(setup),
        sample_(-1 - static_cast<int>((setup.sample_offset + setup.update_delay) / setup.period)) {
    const auto steady = [&](double time) {
      return SwitchedMotor(setup.motor, setup.omega, setup.current_filter, setup.reference,
                           setup.theta + setup.omega * time)
          .sensed();
    };
    const double before = next_measurement() - setup.period;
    interrupt_ =
        law_of(coefficients).interrupt(coefficients, exact(steady(before), before), setup.v_dc);
    while (next_measurement() < 0) measure(steady(next_measurement()));
  }

  /// When the current is taken that the next sample reads.
  [[nodiscard]] double next_measurement() const {
    return sample_ * setup_.period + (setup_.sample_offset - setup_.current_delay);
  }
  [[nodiscard]] double next_load() const { return waiting_.empty() ? never : waiting_.front().due; }
  [[nodiscard]] bool saturated() const { return saturated_; }

  void measure(std::complex<double> current) {
    const double now = next_measurement();
    const Duties duties = interrupt_(spoiled(exact(current, now), now));
    saturated_ = duties.saturated;
    waiting_.push_back({now + setup_.current_delay + setup_.update_delay, duties.legs});
    ++sample_;
  }

  Phases take_duties() {
    const Phases duties = waiting_.front().duties;
    waiting_.pop_front();
    return duties;
  }

 private:
  struct Waiting {
    double due;
    Phases duties;
  };

  /// The angle is read when the current that was measured at `time` arrives.
  [[nodiscard]] double angle_for(double time) const {
    return setup_.theta + setup_.omega * (time + setup_.current_delay);
  }

  static double wrapped(double theta) { return theta - two_pi * std::round(theta / two_pi); }

  [[nodiscard]] SensorReadings exact(std::complex<double> current, double time) const {
    return {.reference = setup_.reference,
            .currents = {on_phase(current, 0), on_phase(current, 1), on_phase(current, 2)},
            .theta = wrapped(angle_for(time)),
            .omega = setup_.omega};
  }

  SensorReadings spoiled(SensorReadings readings, double time) {
    for (double& current : readings.currents) current += setup_.noise * noise_.next();
    const double step = setup_.angle_step;
    if (step > 0) readings.theta = wrapped(step * std::round(angle_for(time) / step));
    return readings;
  }

  const SwitchedSetup& setup_;
  int sample_;
  Interrupt interrupt_;
  WhiteNoise noise_;
  std::deque<Waiting> waiting_;
  bool saturated_ = false;
};

}  // namespace

SwitchedRun run_switched(const SwitchedSetup& setup, const Coefficients& coefficients, int settling,
                         int count) {
  SwitchedMotor motor(setup.motor, setup.omega, setup.current_filter, setup.reference, setup.theta);
  Processor processor(setup, coefficients);
  Bridge bridge(setup);
  double now = 0;
  const auto run_half_period = [&] {
    while (now < bridge.turn()) {
      if (processor.next_measurement() <= now) processor.measure(motor.sensed());
      while (processor.next_load() <= now) bridge.load(processor.take_duties());
      const double until =
          std::min({processor.next_measurement(), processor.next_load(), bridge.turn()});
      while (now < until) {
        bridge.switch_legs(now, motor);
        const double next = std::min(bridge.next_edge(), until);
        motor.apply(bridge.voltage(), next - now);
        now = next;
      }
    }
    bridge.turn_carrier();
  };

  SwitchedRun run;
  run.i_q.reserve(static_cast<std::size_t>(count));
  for (int k = -settling; k < count; ++k) {
    const double charge = motor.charge();
    motor.set_angle(setup.theta + setup.omega * now);
    for (long long half = 0; half < bridge.half_periods(); ++half) run_half_period();
    if (k < 0) continue;
    run.i_q.push_back((motor.charge() - charge) / setup.period);
    run.saturated += processor.saturated() ? 1 : 0;
  }
  return run;
}

double intervals_per_sample(const SwitchedSetup& setup) {
  const double span = (setup.motor.R / setup.motor.L_min() + std::abs(setup.omega)) * setup.period;
  // A half period has three edges, of which half come late. The interrupt costs as much as four.
  return 5.5 * static_cast<double>(std::min(setup.half_periods, most_half_periods)) + 4 +
         span / SwitchedMotor::longest_span;
}

}  // namespace pmsm_synth
