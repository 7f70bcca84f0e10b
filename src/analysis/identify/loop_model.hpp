#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "analysis/identify/trace.hpp"
#include "analysis/identify/winding_fit.hpp"
#include "numerics/least_squares.hpp"

// Models of a closed loop, fitted to a trace and weighed against each other.
namespace pmsm_synth {

/// The parameters of all models that stand for a drive. Each model frees some of them.
namespace part {
enum : std::size_t {
  gain,        ///< the logarithm of the loop's gain
  delay,       ///< periods
  resistance,  ///< a logarithm, like the next two
  inductance,
  integral,     ///< of a PI's zero over the winding's pole, or of an observer's bandwidth
  feedforward,  ///< over the proportional gain
  filter,       ///< the square root of its time constant in periods
  dead_time,    ///< the square root of its voltage, on a scale of the model's own
  speed,        ///< electrical, rad/sample
  count,
};
}  // namespace part

struct LoopModel {
  enum class Kind {
    pi_loop,
    observer,
    shape,  ///< poles and zeros that stand for nothing in a drive
    stated,
  };
  /// A parameter to fit. Where the log says nothing, it stays within about `spread` of `centre`.
  struct Free {
    std::size_t index = 0;
    double centre = 0;
    double spread = 100;
  };

  Kind kind = Kind::shape;
  std::function<Transfer(const Parameters&)> transfer;
  Parameters x;
  std::vector<Free> free;
  int shift = 0;           ///< rows by which the current's column lags the reference's
  double cost = HUGE_VAL;  ///< χ², as of the last fit

  [[nodiscard]] Predictor predictor() const { return predictor_of(transfer(x), shift); }
  /// Whether it has a gain and a delay, and nothing else.
  [[nodiscard]] bool is_plain() const { return free.size() == 2; }
  /// Whether it is a PI whose zero and winding are free too, but that has no further part.
  [[nodiscard]] bool is_general_pi() const { return kind == Kind::pi_loop && free.size() == 4; }
  [[nodiscard]] bool is_pi_with_dead_time() const {
    return kind == Kind::pi_loop && frees(part::dead_time);
  }
  [[nodiscard]] bool frees(std::size_t index) const;
  /// This model with one more free parameter, which starts at `start`.
  [[nodiscard]] LoopModel freeing(Free parameter, double start) const;
};

/// Of all rows of `trace`, in units of its noise.
double cost_of(const Trace& trace, const Predictor& predict);

/// `model` at the nearest minimum. Its cost is infinite if that is unstable.
LoopModel fitted(const Trace& trace, LoopModel model);

/// The one of the lowest cost after each is fitted.
LoopModel best_fitted(const Trace& trace, const std::vector<LoopModel>& starts);

/// How much of a difference in χ² counts.
struct Evidence {
  /// Differences count for this many times less than chance alone would make them: where the
  /// errors are larger while the current moves, and where no model is the whole truth. At least 1.
  double inflation = 1;
  /// What a further parameter has to save: more than chance would, and enough to matter.
  double price = 0;
  double signal = 0;   ///< the χ² of the loop's own error: of its reference less its current
  bool exact = false;  ///< a plain drive explains all but the noise

  [[nodiscard]] double score(const LoopModel& model) const;
};

/// A model with the uncertainty of its parameters.
class WeighedModel {
 public:
  WeighedModel(const Trace& trace, LoopModel fitted_model, double inflation);

  /// Each of the values that `figures` gives, with its standard deviation for a half-width.
  [[nodiscard]] std::vector<Estimate> spread(
      const std::function<std::vector<double>(const Parameters&)>& figures) const;

  LoopModel model;
  double weight = 1;

 private:
  /// Independent changes of the free parameters, each by one standard deviation.
  std::vector<Parameters> moves_;
};

/// `chosen`, and then those of `models` that the log leaves possible, each with its weight.
std::vector<WeighedModel> weighed(const Trace& trace, const LoopModel& chosen,
                                  const std::vector<LoopModel>& models, const Evidence& evidence);

/// The first model's figure. Its 95 % interval covers the noise, and what the others make of it.
/// `figure` gives a value and its standard deviation.
Estimate pooled(const std::vector<WeighedModel>& models,
                const std::function<Estimate(const WeighedModel&)>& figure);

/// The same for a smooth function of the parameters.
Estimate pooled_parameter(const std::vector<WeighedModel>& models,
                          const std::function<double(const Parameters&)>& figure);

}  // namespace pmsm_synth
