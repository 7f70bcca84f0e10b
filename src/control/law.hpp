#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "control/interrupt.hpp"
#include "pmsm_synth/control/coefficients.hpp"
#include "pmsm_synth/control/controller.hpp"
#include "pmsm_synth/control/gains.hpp"
#include "pmsm_synth/model/bound.hpp"
#include "pmsm_synth/model/specification.hpp"

namespace pmsm_synth {

struct ControllerForm;
struct LoopSetting;

/// A control law with one gain K. The synthesis, the analysis and the outputs know a law by this
/// alone. Frequencies are in Hz, and f_s is the sampling frequency. The gains, the bounds and the
/// ideal response are exact for an ideal drive; for any other, the linear form alone is.
class Law {
 public:
  virtual ~Law() = default;

  /// The symbol of K in reports.
  [[nodiscard]] virtual std::string_view gain_name() const = 0;
  /// The longest `Drive::loop_delay` that it can be designed for. Beyond it, no loop is stable.
  [[nodiscard]] virtual double longest_delay() const = 0;
  /// Empty for a law without an observer.
  [[nodiscard]] virtual std::optional<double> observer_bandwidth(const Specification& /*spec*/,
                                                                 double /*f_s*/) const {
    return std::nullopt;
  }

  /// The K for the target's bandwidth on the nominal motor, or a safe one if that is out of reach.
  [[nodiscard]] virtual double nominal_gain(const Specification& spec, double f_s) const = 0;
  /// The largest K that the target's response allows.
  [[nodiscard]] virtual double highest_gain(const Specification& spec, double f_s) const = 0;
  /// Margins that have no closed form are NaN.
  [[nodiscard]] virtual Gains gains(const Specification& spec, double f_s, double K) const = 0;
  /// The equivalent delay of the loop that has just the target's bandwidth, communication included.
  [[nodiscard]] virtual double target_delay(const Specification& spec, double f_s) const = 0;
  /// The bounds on f_s that the law itself sets for a `delay` in periods, in the order of
  /// `BoundKind`.
  [[nodiscard]] virtual std::vector<Bound> bounds(const Specification& spec,
                                                  double delay) const = 0;

  /// The controller for the nominal motor, with K as its gain.
  [[nodiscard]] virtual ControllerForm linear_form(const Specification& spec,
                                                   const LoopSetting& setting) const = 0;

  /// The closed loop on the nominal motor, as a formula for people.
  [[nodiscard]] virtual std::string ideal_formula(const Specification& spec) const = 0;
  /// The first `count` samples of its unit step.
  [[nodiscard]] virtual std::vector<double> step(const Specification& spec, double K,
                                                 int count) const = 0;
  /// A number of samples after which that step is within about 1e-6 of its end.
  [[nodiscard]] virtual int settling(const Specification& spec, double K) const = 0;

  /// The firmware's constants. `voltage_range` is the phase peak that one volt of DC link gives.
  [[nodiscard]] virtual Coefficients coefficients(const Specification& spec, double f_s,
                                                  const Gains& gains,
                                                  double voltage_range) const = 0;
  /// The law's file in src/firmware, as text and as compiled code.
  [[nodiscard]] virtual std::string_view firmware_source() const = 0;
  [[nodiscard]] virtual ControllerFactory firmware(const Coefficients& coefficients) const = 0;
  /// The header's `update`, behind its tracker if it has one. It takes over from the sample
  /// `before`.
  [[nodiscard]] virtual Interrupt interrupt(const Coefficients& coefficients,
                                            const SensorReadings& before) const = 0;
  /// Fills in the outputs of `samples`, as the header's self-test finds them.
  virtual void replay(const Coefficients& coefficients, std::vector<Replayed>& samples) const = 0;
};

/// The law of the paper, which is also the default.
inline constexpr ControlLaw published_law = ControlLaw::cancelling;

/// An observer allows for the filters, and has a bandwidth of its own.
inline bool has_observer(ControlLaw law) { return law == ControlLaw::predictive; }

/// The delay of an ideal drive, in samples.
inline int whole_delay(const Specification& spec) {
  return static_cast<int>(spec.drive.delay().periods);
}

/// For a pole `decay` inside the unit circle and `n` samples of delay. exp(-14) is just under 1e-6.
inline int samples_to_settle(double decay, int n) {
  return static_cast<int>(std::min(14 / decay, 1e9)) + 4 * (n + 1);
}

const Law& cancelling_law();
const Law& predictive_law();

inline const Law& law_of(ControlLaw law) {
  return law == ControlLaw::predictive ? predictive_law() : cancelling_law();
}
/// The law that a report compares `law` with.
inline ControlLaw rival_of(ControlLaw law) {
  return law == ControlLaw::cancelling ? ControlLaw::predictive : ControlLaw::cancelling;
}
inline const Law& law_of(const Specification& spec) { return law_of(spec.target.controller); }
inline const Law& law_of(const Coefficients& coefficients) { return law_of(coefficients.law); }

}  // namespace pmsm_synth
