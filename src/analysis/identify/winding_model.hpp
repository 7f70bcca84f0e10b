#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "model/current_log.hpp"

// The current that a winding at standstill draws from a log's voltage. Time counts in periods.
namespace pmsm_synth {

/// Each axis follows i[k+1] = a i[k] + b₀ v[k-n] + b₁ v[k-n-1] + offset, for a delay of n + f, with
/// a = exp(-R/L), b₀ = (1 - a^(1-f))/R and b₁ = (1 - a)/R - b₀.
struct Winding {
  double R = 0;
  double L_d = 1;  ///< over the period, so in the unit of R
  double L_q = 1;
  double delay = 0;
  double polarity = 1;  ///< the voltage counts times this

  // The rest is 0, unless the log shows it.
  double filter_pole = 0;  ///< of a first-order filter on the reading
  /// A filter meets the PWM's pulses on q at other instants than those on d, which adds to q's
  /// delay
  /// and pole.
  double q_delay = 0;
  double q_pole = 0;
  double angle = 0;         ///< of the winding's d axis, from the log's, rad
  double elastance = 0;     ///< a free rotor is a capacitor C in series with q; this is 1/C
  double stiffness = 0;     ///< the square of the rate at which it swings on a held d current
  double damping = 0;       ///< the rate at which friction slows it
  double dead_voltage = 0;  ///< lost against the current's direction
  double speed = 0;         ///< at which the axes drive each other, rad
  double emf_slope = 0;     ///< the back-EMF on q rises by this much
  double ceiling = 0;       ///< the most voltage that the inverter gives; 0 for no such limit
};

/// The rows of a log that a winding is held against.
class WindingRows {
 public:
  /// Those from `first` to before `end`, of each axis that has a current and a voltage.
  WindingRows(const CurrentLog& log, std::size_t first, std::size_t end);

  /// 0 for d and 1 for q.
  [[nodiscard]] const std::vector<std::size_t>& axes() const { return axes_; }
  [[nodiscard]] std::size_t length() const { return end_ - first_; }
  /// The residuals: all rows of one axis, then those of the other.
  [[nodiscard]] std::size_t size() const { return axes_.size() * length(); }
  /// Which of the axes a residual belongs to, and which of the rows.
  [[nodiscard]] std::size_t slot_of(std::size_t residual) const {
    return residual < length() ? 0 : 1;
  }
  [[nodiscard]] std::size_t row_of(std::size_t residual) const {
    return residual - slot_of(residual) * length();
  }
  [[nodiscard]] double current(std::size_t residual) const;
  [[nodiscard]] double voltage(std::size_t residual) const;
  [[nodiscard]] bool counts(std::size_t residual) const { return used_[row_of(residual)] != 0; }
  [[nodiscard]] bool opens_segment(std::size_t residual) const;
  /// Whether the voltage of the axis, 0 or 1, ever changes.
  [[nodiscard]] bool is_excited(std::size_t axis) const { return changes_.at(axis) > 0; }
  [[nodiscard]] bool is_stepwise() const { return is_stepwise_; }
  /// How many offsets and first currents `residuals` solves for.
  [[nodiscard]] int projected() const;

  /// A dropped voltage, and the time before the log, leave the next `rows` unexplained.
  void set_memory(std::size_t rows);
  void leave_out(std::size_t residual);
  /// Takes the current's direction for the dead time, where it is beyond the `noise`. Returns
  /// whether that direction ever changes.
  bool find_directions(double noise);

  /// The logged current less the winding's, with the best offset for each segment and the best
  /// first current for each unbroken run. It is 0 where a row does not count.
  void residuals(const Winding& winding, std::span<double> into) const;

 private:
  struct Run {
    std::size_t known;  ///< the first row of known voltage
    std::size_t first;  ///< the first row that counts
    std::size_t end;
    bool opens_segment;
  };
  class Axis;

  [[nodiscard]] const AxisLog& channel(std::size_t slot) const;
  [[nodiscard]] std::span<const double> voltages(std::size_t slot) const;
  [[nodiscard]] double resting_reading(std::size_t slot, double noise) const;
  void bridge_voltages();
  void subtract_response(const Winding& winding, std::size_t slot, std::span<double> into) const;
  void project(const Axis& axis, std::span<const Run> segment, std::span<double> residuals) const;

  const CurrentLog* log_;
  std::size_t first_;
  std::size_t end_;
  std::vector<std::size_t> axes_;
  std::array<std::size_t, 2> changes_{};
  std::array<std::vector<double>, 2> bridged_;  ///< the voltage, if dropped samples were filled in
  std::array<std::vector<float>, 2> direction_;

  bool is_stepwise_ = false;
  std::size_t first_step_ = 0;  ///< its row, if the voltage is stepwise
  bool starts_settled_ = false;
  std::vector<Run> runs_;
  std::vector<char> left_out_;
  std::vector<char> used_;
};

}  // namespace pmsm_synth
