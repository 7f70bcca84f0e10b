#include "analysis/identify/winding_fit.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "analysis/identify/winding_explanation.hpp"
#include "analysis/identify/winding_levels.hpp"
#include "analysis/identify/winding_screen.hpp"

namespace pmsm_synth {
namespace {

/// A value with a wider interval than this share of it is not told, nor a delay with one wider than
/// so many periods.
constexpr double widest_share = 0.25;
constexpr double widest_delay = 0.5;
/// A winding whose L/R is under a third of a period has settled by the next sample.
constexpr double fastest_decay = 3;
/// What may be left over beyond the noise, as a share of the signal.
constexpr double most_unexplained = 0.12;

/// Whether the q axis needs a voltage that neither its resistance nor a dead time accounts for.
bool has_back_emf(const CurrentLog& log, const WindingRows& rows, const Winding& winding) {
  if (rows.axes().back() != 1 || !log.in_amps || !log.in_volts || log.from_probe) return false;
  double count = 0;
  double offset = 0;
  double current = 0;
  double size = 0;
  double largest = 0;
  double first = 0;
  double last = 0;
  for (std::size_t k = rows.size() - rows.length(); k < rows.size(); ++k) {
    if (!rows.counts(k)) continue;
    last = rows.current(k);
    if (count++ == 0) first = last;
    offset += rows.voltage(k) - winding.R * last;
    current += last;
    size += std::abs(last);
    largest = std::max(largest, std::abs(rows.voltage(k)));
  }
  offset = (offset - winding.L_q * (last - first)) / count;
  // A dead time takes a few volts at most, and only from a current that keeps its direction.
  const double lost = offset * current > 0 ? 4 * std::abs(current) / size : 0;
  return std::abs(offset) > 0.3 * largest + lost + 0.5 * winding.R * size / count;
}

/// Turns a fit into values, intervals and doubts.
class WindingVerdict {
 public:
  WindingVerdict(const CurrentLog& log, const WindingRows& rows, const WindingExplanation& found)
      : log_(log),
        rows_(rows),
        found_(found),
        fit_(found.fit),
        best_(fit_.best()),
        left_(leftover_of(rows, best_)),
        misfit_(left_.structure / std::max(left_.signal, left_.range / 4)),
        decay_(fit_.estimate([](const Winding& w) { return w.R / std::min(w.L_d, w.L_q); })) {}

  WindingFit result() && {
    add_curves();
    if (is_usable()) {
      add_values();
      name_axes();
    }
    if (swing() > 0.03) doubt(WindingDoubt::turning);
    if (found_.clipped_at) doubt(WindingDoubt::clipped, *found_.clipped_at);
    if (fit_.frees(&Winding::ceiling)) doubt(WindingDoubt::saturated, best_.ceiling);
    if (found_.strays > 0) doubt(WindingDoubt::outliers, static_cast<double>(found_.strays));
    return std::move(out_);
  }

 private:
  void doubt(WindingDoubt what, double figure = 0) { out_.diagnoses.push_back({what, figure}); }

  static std::optional<Estimate> told(Estimate estimate, double further_share, double unit = 1) {
    const double half_width = std::hypot(estimate.half_width, further_share * estimate.value);
    if (!(estimate.value > 0 && half_width < widest_share * estimate.value)) return std::nullopt;
    return Estimate{estimate.value * unit, half_width * unit};
  }

  void add_curves() {
    if (!std::isfinite(left_.rms)) return;
    out_.rms = left_.rms;
    std::size_t k = 0;
    for (const std::size_t axis : rows_.axes()) {
      std::vector<double>& fitted = axis == 0 ? out_.fitted_d : out_.fitted_q;
      fitted.assign(rows_.length(), std::numeric_limits<double>::quiet_NaN());
      for (double& current : fitted) {
        if (rows_.counts(k)) current = rows_.current(k) - left_.residuals[k];
        ++k;
      }
    }
  }

  /// The range of the i_q that a probe's rotor still drove by its swing, over the current limit.
  [[nodiscard]] double swing() const {
    return log_.stated("swing").value_or(0) / log_.stated("current_limit").value_or(1);
  }

  [[nodiscard]] bool is_turning() const {
    if (log_.from_probe) return false;
    // Where the rotor's capacitor is not small beside the winding, it has picked up speed.
    const double reactance = std::sqrt(std::max(best_.elastance, 0.0) * best_.L_q);
    const bool spins_up =
        best_.elastance * static_cast<double>(rows_.length()) > 0.1 * std::abs(best_.R) &&
        (rows_.is_stepwise() || reactance > 0.1 * best_.R);
    const bool wanders = misfit_ > most_unexplained && left_.slow > 0.8 * left_.structure &&
                         (left_.step > left_.signal / 16 || rows_.axes().back() == 1);
    const double emf = std::abs(best_.emf_slope) * static_cast<double>(rows_.length());
    return spins_up || wanders || emf > 0.05 * std::abs(best_.R) * left_.range ||
           std::abs(best_.speed) > 0.05 * std::abs(decay_.value) ||
           has_back_emf(log_, rows_, best_);
  }

  /// Says why not, if no value can be trusted.
  bool is_usable() {
    const double explained = left_.count * std::pow(left_.signal / left_.rms, 2);
    const bool is_noise = left_.structure < left_.white && misfit_ > most_unexplained;
    if (!(explained > 50) || is_noise) {
      doubt(WindingDoubt::too_noisy, std::fmin(left_.rms / left_.signal, 1e3));
    } else if (best_.polarity < 0 && misfit_ < most_unexplained) {
      doubt(WindingDoubt::reversed,
            rows_.axes().size() > 1 ? 2 : static_cast<double>(rows_.axes().front()));
    } else if (is_turning()) {
      doubt(WindingDoubt::turning);
    } else if (misfit_ > most_unexplained && decay_.value > fastest_decay) {
      doubt(WindingDoubt::too_slow, 1 / fastest_decay);
    } else if (misfit_ > most_unexplained) {
      doubt(WindingDoubt::unexplained, misfit_);
    }
    return out_.diagnoses.empty();
  }

  /// Duties load on a turn of the carrier, so a delay that is no multiple of half a period tells of
  /// a filter.
  [[nodiscard]] double off_beat() const {
    return std::abs(std::remainder(best_.delay, 0.5)) + best_.filter_pole;
  }

  [[nodiscard]] std::optional<Estimate> delay(double dead_time_duty) const {
    Estimate lag = fit_.estimate([](const Winding& w) {
      // A sampled filter's mean lag is p / (1 - p).
      return w.delay + w.filter_pole / (1 - w.filter_pole);
    });
    // The dead time makes each pulse late by half its length. A short filter hides in part
    // between the pulses.
    const double of_pulses =
        0.005 + 0.5 * dead_time_duty + 0.02 * decay_.value + std::min(2 * off_beat(), 0.05);
    lag.half_width = std::hypot(lag.half_width, of_pulses, left_.structure / left_.step);
    if (!(lag.half_width < widest_delay && lag.value + lag.half_width > 0)) return std::nullopt;
    lag.value = std::max(lag.value, 0.0);
    return lag;
  }

  void add_values() {
    // The model takes the voltage as even across a period, but it comes in two pulses. A sample
    // between them is below the mean current by x²/96, for x = RT/L, and one that a filter delays
    // is above it by up to x/16.
    const double x = std::max(decay_.value, 0.0);

    const double of_pulses = x * x / 96 + x * std::clamp(off_beat(), 1.0 / 32, 1.0 / 16);
    // The dead time's model takes the current's direction from a noisy sample of it.
    const double of_dead_time =
        best_.dead_voltage * (0.1 / left_.signal + 0.2 * left_.step / std::pow(left_.signal, 2)) /
        best_.R;
    const double share = std::hypot(of_pulses, misfit_, 0.001);
    const bool is_slow = x > fastest_decay || (x > 1 && decay_.half_width > widest_share * x);
    const double T = log_.period();

    Estimate R = fit_.estimate(&Winding::R);
    R.half_width = std::hypot(R.half_width, of_dead_time * R.value);
    std::optional<Estimate> lost;
    if (fit_.frees(&Winding::dead_voltage)) {
      // A vector loses between 2/√3 and 4/3 of what a leg does, by its angle to the phases.
      lost = told(fit_.estimate(&Winding::dead_voltage), std::hypot(0.08, 2 * misfit_), 0.8);
    }
    out_.noise = Estimate{left_.rms * std::sqrt(1.5),
                          left_.rms * std::sqrt(3 / left_.count) + left_.structure};
    const Estimate along_d = fit_.estimate([T](const Winding& w) {
      return T * (w.L_d + (w.L_q - w.L_d) * std::pow(std::sin(w.angle), 2));
    });
    const std::optional<SteadyLevels> levels = steady_levels(log_, along_d);
    if (levels) {
      R = levels->R;
      lost = levels->dead_time_voltage;
      lost->value = std::max(lost->value, 0.0);
      out_.noise = levels->noise;
      if (const double v_dc = log_.stated("v_dc").value_or(0); v_dc > 0)
        out_.dead_time_duty = {lost->value / v_dc, lost->half_width / v_dc};
    }
    // A log that keeps every hundredth sample is slow, but its PWM is not.
    out_.R = told(R, log_.from_probe ? share : std::min(share, std::hypot(0.04, misfit_)));
    out_.dead_time_voltage = lost;
    if (is_slow) {
      doubt(WindingDoubt::too_slow, 1 / std::max(x - decay_.half_width, 1.0));
    } else {
      out_.delay = delay(out_.dead_time_duty.value_or(Estimate{}).value);
      add_axis(&Winding::L_d, levels ? out_.R : std::nullopt, share, out_.L_d,
               out_.time_constant_d);
      add_axis(&Winding::L_q, levels ? out_.R : std::nullopt, share, out_.L_q,
               out_.time_constant_q);
      explain_gaps();
    }
    if (found_.hides_dead_time && out_.R && log_.in_volts && log_.in_amps)
      doubt(WindingDoubt::from_zero);
    if (!log_.in_volts) out_.dead_time_voltage.reset();
    if (!log_.in_volts || !log_.in_amps) out_.R = out_.L_d = out_.L_q = std::nullopt;
  }

  void add_axis(WindingField field, const std::optional<Estimate>& steady_R, double share,
                std::optional<Estimate>& L, std::optional<Estimate>& time_constant) const {
    if (!fit_.frees(field)) return;
    // How a filter bends the pulses' current depends on their width, most of all on q.
    const double of_filter = (field == &Winding::L_q ? 0.1 : 0.04) * std::min(off_beat(), 0.1);
    // A rotor that swings mixes the two inductances.
    const double saliency = std::abs(best_.L_d - best_.L_q) / best_.*field;
    // Friction keeps a rotor that rocks on q from being quite a capacitor.
    const double rocking = field == &Winding::L_q ? best_.elastance / best_.L_q *
                                                        std::pow(left_.signal / left_.step, 2)
                                                  : 0;
    L = told(fit_.estimate(field),
             std::hypot(std::hypot(share, of_filter), 2 * swing() * saliency, 0.12 * rocking),
             log_.period());
    if (L && steady_R) {
      const double ratio = L->value / steady_R->value;
      time_constant =
          told({ratio, ratio * L->half_width / L->value}, steady_R->half_width / steady_R->value);
    } else {
      const Estimate ratio = fit_.estimate([field](const Winding& w) { return w.*field / w.R; });
      time_constant = told(ratio, share, log_.period());
    }
  }

  void explain_gaps() {
    const bool has_L = out_.L_d || out_.L_q;
    const bool has_R = out_.R || out_.time_constant_d || out_.time_constant_q;
    const auto length = static_cast<double>(rows_.length());
    if (has_L && !has_R && decay_.value * length < 3) {
      doubt(WindingDoubt::too_short, length * log_.period());
    } else if (!has_L || !out_.R || !out_.delay) {
      doubt(WindingDoubt::too_noisy, left_.rms / left_.signal);
    }
  }

  /// The magnet's axis has the smaller inductance in nearly all motors. That decides which is d
  /// where the winding's axes are not the log's, or where a probe's rotor may not have turned.
  void name_axes() {
    if (!out_.L_d || !out_.L_q) return;

    const bool is_turned = std::abs(std::remainder(best_.angle, std::numbers::pi)) > 0.2;
    const Estimate elastance = fit_.estimate(&Winding::elastance);
    const bool is_free = elastance.value > 3 * elastance.half_width;
    const double excess = out_.L_d->value - out_.L_q->value;
    const bool is_inverse =
        excess > 0.03 * out_.L_q->value + out_.L_d->half_width + out_.L_q->half_width;
    const bool swaps = !is_free && (is_turned ? excess > 0 : log_.from_probe && is_inverse);
    if (swaps) {
      std::swap(out_.L_d, out_.L_q);
      std::swap(out_.time_constant_d, out_.time_constant_q);
    }
    const double angle =
        std::remainder(best_.angle + (swaps ? std::numbers::pi / 2 : 0), std::numbers::pi);
    if (std::abs(angle) > 0.2 && std::abs(excess) > 0.03 * out_.L_d->value)
      doubt(WindingDoubt::not_aligned, angle);
  }

  const CurrentLog& log_;
  const WindingRows& rows_;
  const WindingExplanation& found_;
  const FittedWinding& fit_;
  Winding best_;
  Leftover left_;
  double misfit_;   ///< what is left beyond the noise, as a share of the signal
  Estimate decay_;  ///< RT/L of the quicker axis
  WindingFit out_;
};

}  // namespace

WindingFit fit_winding(const CurrentLog& log) {
  constexpr std::size_t fewest_rows = 16;
  WindingRows rows(log, 0, log.rows());
  if (log.rows() < fewest_rows || !(rows.is_excited(0) || rows.is_excited(1)))
    return {.diagnoses = {{WindingDoubt::no_excitation}}};
  const WindingExplanation found = explain_winding(log, rows);
  return WindingVerdict(log, rows, found).result();
}

}  // namespace pmsm_synth
