#include "analysis/identify/winding_model.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <limits>
#include <tuple>

namespace pmsm_synth {

/// One axis of a winding, stepped from row to row.
class WindingRows::Axis {
 public:
  Axis(const Winding& winding, bool is_q)
      : delay(winding.delay + (is_q ? winding.q_delay : 0)),
        pole_(winding.filter_pole + (is_q ? winding.q_pole : 0)),
        elastance_(is_q ? winding.elastance : 0),
        stiffness_(winding.stiffness) {
    // The rotor's voltage is summed from the samples. Its true mean over a period differs from that
    // as this much more inductance would.
    const double L = (is_q ? winding.L_q : winding.L_d) + elastance_ / 6;
    const double x = winding.R / L;
    const auto gain = [&](double span) {
      return std::abs(x) < 1e-12 ? span / L : -std::expm1(-x * span) / winding.R;
    };
    a_ = std::exp(-x);
    b = gain(1);
    b_0 = gain(1 - (delay - std::floor(delay)));
  }

  /// This axis at the start of a run, with that current.
  [[nodiscard]] Axis from(double current) const {
    Axis axis = *this;
    axis.current_ = axis.reading = current;
    return axis;
  }

  [[nodiscard]] bool has_rotor() const { return elastance_ != 0; }

  /// `push` is what the voltage adds to the current.
  void step(double push) {
    // The tiny term keeps a current that dies away from the denormal numbers, which are slow.
    emf_ += elastance_ * current_ - stiffness_ * flux_;
    flux_ += emf_;
    current_ = a_ * current_ + (push + 1e-100) - b * emf_;
    reading = pole_ * reading + (1 - pole_) * current_;
  }

  double delay;
  double b;
  double b_0;
  double reading = 0;

 private:
  double a_;
  double pole_;
  double elastance_;
  double stiffness_;
  double current_ = 0;
  double flux_ = 0;
  double emf_ = 0;
};

WindingRows::WindingRows(const CurrentLog& log, std::size_t first, std::size_t end)
    : log_(&log), first_(first), end_(end), left_out_(end - first) {
  const auto is_there = [&](const std::vector<double>& values) {
    const auto known = std::ranges::count_if(values, [](double x) { return std::isfinite(x); });
    return values.size() >= end && 4 * static_cast<std::size_t>(known) > values.size();
  };
  for (const std::size_t axis : {0U, 1U}) {
    const AxisLog& logged = axis == 0 ? log.d : log.q;
    if (!is_there(logged.current) || !is_there(logged.voltage)) continue;
    axes_.push_back(axis);
    double last = std::numeric_limits<double>::quiet_NaN();
    for (const double v : std::span(logged.voltage).subspan(first, length())) {
      if (!std::isfinite(v)) continue;
      changes_.at(axis) += std::isfinite(last) && v != last ? 1 : 0;
      last = v;
    }
  }
  is_stepwise_ = 20 * (changes_[0] + changes_[1]) < length();
  if (is_stepwise_) bridge_voltages();
  // A lone step at the very start leaves no rows that would show the motor settled before it, so
  // that is taken for granted.
  const auto is_as_at_first = [&](std::size_t k) {
    return voltage(k) == voltage(0) && voltage(size() - length() + k) == voltage(size() - length());
  };
  while (is_stepwise_ && first_step_ < length() && size() > 0 && is_as_at_first(first_step_))
    ++first_step_;
  starts_settled_ = first_step_ > 0 && first_step_ < 20 && log.segment_starts.size() == 1 &&
                    std::max(changes_[0], changes_[1]) == 1;
  set_memory(0);
}

const AxisLog& WindingRows::channel(std::size_t slot) const {
  return axes_[slot] == 0 ? log_->d : log_->q;
}

double WindingRows::current(std::size_t residual) const {
  return channel(residual / length()).current[first_ + residual % length()];
}

double WindingRows::voltage(std::size_t residual) const {
  return voltages(residual / length())[residual % length()];
}

bool WindingRows::opens_segment(std::size_t residual) const {
  const std::size_t row = residual % length();
  return row == 0 || std::ranges::binary_search(log_->segment_starts, first_ + row);
}

std::span<const double> WindingRows::voltages(std::size_t slot) const {
  if (!bridged_.at(slot).empty()) return bridged_.at(slot);
  return std::span(channel(slot).voltage).subspan(first_, length());
}

/// A voltage that seldom changes has stayed as it was across a short gap with equal ends.
void WindingRows::bridge_voltages() {
  for (std::size_t slot = 0; slot < axes_.size(); ++slot) {
    const std::span<const double> v = voltages(slot);
    std::size_t last = 0;
    for (std::size_t k = 1; k < v.size(); ++k) {
      if (!std::isfinite(v[k])) continue;
      if (k > last + 1 && k <= last + 8 && v[k] == v[last]) {
        std::vector<double>& bridged = bridged_.at(slot);
        if (bridged.empty()) bridged.assign(v.begin(), v.end());
        std::ranges::fill(std::span(bridged).subspan(last, k - last), v[k]);
      }
      last = k;
    }
  }
}

void WindingRows::set_memory(std::size_t rows) {
  const auto has = [&](std::size_t k, auto value) {
    return std::isfinite((this->*value)(k)) && std::isfinite((this->*value)(k + size() - length()));
  };
  runs_.clear();
  used_.assign(length(), 0);
  for (std::size_t segment = 0; segment < log_->segment_starts.size() && size() > 0; ++segment) {
    const std::size_t start = std::clamp(log_->segment_starts[segment], first_, end_) - first_;
    const std::size_t end = std::clamp(log_->segment_end(segment), first_, end_) - first_;
    const std::size_t earlier_runs = runs_.size();
    for (std::size_t known = start, k = start; known < end; known = ++k) {
      while (k < end && has(k, &WindingRows::voltage)) ++k;
      const std::size_t first =
          known == 0 && first_step_ > 0 ? std::min(rows, first_step_ / 2) : known + rows;
      if (first + 1 >= k) continue;
      runs_.push_back({known, first, k, runs_.size() == earlier_runs});
      for (std::size_t row = first; row < k; ++row)
        used_[row] = static_cast<char>(has(row, &WindingRows::current) && left_out_[row] == 0);
    }
  }
}

void WindingRows::leave_out(std::size_t residual) {
  left_out_[residual % length()] = 1;
  used_[residual % length()] = 0;
}

int WindingRows::projected() const {
  const auto segments = std::ranges::count_if(runs_, &Run::opens_segment);
  return static_cast<int>(axes_.size() * (runs_.size() + static_cast<std::size_t>(segments)));
}

/// The sensor's offset, if the log starts with a steady current that is small beside the rest.
double WindingRows::resting_reading(std::size_t slot, double noise) const {
  const auto i = std::span(channel(slot).current).subspan(first_, length());
  double largest = 0;
  for (const double current : i) largest = std::fmax(largest, std::abs(current));
  double mean = 0;
  double count = 0;
  for (const double current : i) {
    if (!std::isfinite(current)) continue;
    if (count > 0 && std::abs(current - mean) > 4 * noise) break;
    mean += (current - mean) / ++count;
  }
  return count >= 2 && std::abs(mean) < 0.1 * largest ? mean : 0;
}

bool WindingRows::find_directions(double noise) {
  // The mean sign of a straight line from x to y is (x + y) / (|x| + |y|).
  std::array<double, 2> last{};
  std::array<double, 2> total{};
  double last_size = 0;
  const std::array<double, 2> zero{resting_reading(0, noise),
                                   axes_.size() > 1 ? resting_reading(1, noise) : 0};
  for (std::size_t slot = 0; slot < axes_.size(); ++slot) direction_.at(slot).assign(length(), 0);
  for (std::size_t k = 0; k < length(); ++k) {
    std::array<double, 2> now{current(k) - zero[0],
                              axes_.size() > 1 ? current(k + length()) - zero[1] : 0};
    double size = std::sqrt(now[0] * now[0] + now[1] * now[1]);
    if (!std::isfinite(size)) std::tie(now, size) = std::tie(last, last_size);
    if (size <= 4 * noise) now = {size = 0, 0};
    for (std::size_t slot = 0; k > 0 && size + last_size > 0 && slot < axes_.size(); ++slot) {
      const double direction = (now.at(slot) + last.at(slot)) / (size + last_size);
      direction_.at(slot)[k - 1] = static_cast<float>(direction);
      total.at(slot) += direction;
    }
    last = now;
    last_size = size;
  }
  return std::hypot(total[0], total[1]) < 0.999 * static_cast<double>(length() - 1);
}

/// Fills `into` with the logged current less the answer to the voltage, on one of the winding's own
/// axes.
void WindingRows::subtract_response(const Winding& winding, std::size_t slot,
                                    std::span<double> into) const {
  const std::size_t other = axes_.size() - 1 - slot;
  const bool is_q = axes_[slot] == 1;
  const double own = std::cos(winding.angle);
  const double cross = (is_q ? -1 : 1) * std::sin(winding.angle);
  const double coupling = other == slot ? 0 : winding.speed * (is_q ? -winding.L_d : winding.L_q);
  const std::span<const double> v = voltages(slot);
  const std::span<const double> v_other = voltages(other);
  const auto i = std::span(channel(slot).current).subspan(first_);
  const auto i_other = std::span(channel(other).current).subspan(first_);
  const auto applied = [&](std::size_t k) {
    double share = winding.polarity;
    if (winding.ceiling > 0) {
      const double square = v[k] * v[k] + (other == slot ? 0 : v_other[k] * v_other[k]);
      if (square > winding.ceiling * winding.ceiling) share *= winding.ceiling / std::sqrt(square);
    }
    return share * (own * v[k] + cross * v_other[k]);
  };
  const Axis at_rest(winding, is_q);
  const auto whole = static_cast<std::ptrdiff_t>(std::floor(at_rest.delay));
  for (const Run& run : runs_) {
    const auto delayed = [&](std::size_t k, std::ptrdiff_t by) {
      const std::ptrdiff_t row = std::max<std::ptrdiff_t>(static_cast<std::ptrdiff_t>(k) - by, 0);
      return applied(std::clamp(static_cast<std::size_t>(row), run.known, run.end - 1));
    };
    Axis axis = at_rest;
    const double settled = starts_settled_ ? applied(0) : 0;
    double older = delayed(run.first, whole + 1) - settled;
    double beside = 0;
    for (std::size_t k = run.first; k < run.end; ++k) {
      into[k] = used_[k] != 0 ? own * i[k] + cross * i_other[k] - axis.reading : 0;
      const double newer = delayed(k, whole) - settled;
      double further = is_q ? -winding.emf_slope * static_cast<double>(k) : 0;
      if (winding.dead_voltage != 0)
        further -=
            winding.dead_voltage * (own * direction_[slot][k] + cross * direction_[other][k]);
      if (coupling != 0) {
        const double mean = (i_other[k] + i_other[std::min(k + 1, run.end - 1)]) / 2;
        if (std::isfinite(mean)) beside = mean;
        further += coupling * beside;
      }
      axis.step(axis.b_0 * (newer - older) + axis.b * (older + further));
      older = newer;
    }
  }
}

/// Takes out of a segment's `residuals` the best multiple of h, the answer to a first current, for
/// each run, and of g, the answer to an offset, for all. A rotor lets no steady current through, so
/// then a sensor's offset is a third shape, c.
void WindingRows::project(const Axis& axis, std::span<const Run> segment,
                          std::span<double> residuals) const {
  const auto for_each_row = [&](const Run& run, const auto& visit) {
    Axis h = axis.from(1);
    Axis g = axis;
    for (std::size_t k = run.first; k < run.end; ++k, h.step(0), g.step(1)) {
      if (used_[k] == 0) continue;
      starts_settled_ ? visit(0.0, 1.0, residuals[k]) : visit(h.reading, g.reading, residuals[k]);
    }
  };
  // The sums of products. Those of g and c are then reduced by their parts along each h.
  struct Sums {
    double hh = 1e-30, hg = 0, hc = 0, hr = 0;
  };
  std::vector<Sums> sums;
  struct {
    double gg = 1e-30, gc = 0, cc = 1e-30, gr = 0, cr = 0;
  } all;
  for (const Run& run : segment) {
    Sums s;
    for_each_row(run, [&](double h, double g, double r) {
      s = {s.hh + h * h, s.hg + h * g, s.hc + h, s.hr + h * r};
      all = {all.gg + g * g, all.gc + g, all.cc + 1, all.gr + g * r, all.cr + r};
    });
    const double per_h = (1 - 1e-12) / s.hh;
    all = {all.gg - s.hg * s.hg * per_h, all.gc - s.hg * s.hc * per_h, all.cc - s.hc * s.hc * per_h,
           all.gr - s.hg * s.hr * per_h, all.cr - s.hc * s.hr * per_h};
    sums.push_back(s);
  }
  const double constant =
      axis.has_rotor() && !starts_settled_ && segment.size() == 1
          ? (all.cr - all.gc * all.gr / all.gg) / ((1 + 1e-9) * all.cc - all.gc * all.gc / all.gg)
          : 0;
  const double offset = (all.gr - constant * all.gc) / all.gg;
  for (std::size_t k = 0; k < segment.size(); ++k) {
    const double first = (sums[k].hr - offset * sums[k].hg - constant * sums[k].hc) / sums[k].hh;
    for_each_row(segment[k],
                 [&](double h, double g, double& r) { r -= first * h + offset * g + constant; });
  }
}

void WindingRows::residuals(const Winding& winding, std::span<double> into) const {
  // A longer delay than the log, or a filter that is none, is out of bounds.
  const bool is_valid = winding.delay > -2 && winding.delay < static_cast<double>(length()) &&
                        winding.filter_pole > -0.3 && winding.filter_pole < 0.95;
  std::ranges::fill(into, is_valid ? 0 : std::numeric_limits<double>::infinity());
  if (!is_valid) return;
  for (std::size_t slot = 0; slot < axes_.size(); ++slot) {
    const std::span<double> part = into.subspan(slot * length(), length());
    subtract_response(winding, slot, part);
    const Axis axis(winding, axes_[slot] == 1);
    for (auto run = runs_.begin(); run != runs_.end();) {
      const auto next = std::find_if(run + 1, runs_.end(), [](Run r) { return r.opens_segment; });
      project(axis, {run, next}, part);
      run = next;
    }
  }
  if (winding.angle == 0) return;
  const std::complex<double> turn = std::polar(1.0, winding.angle);
  for (std::size_t k = 0; k < length(); ++k) {
    const std::complex<double> logged = turn * std::complex{into[k], into[k + length()]};
    into[k] = logged.real();
    into[k + length()] = logged.imag();
  }
}

}  // namespace pmsm_synth
