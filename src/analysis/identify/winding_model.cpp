#include "analysis/identify/winding_model.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <limits>

namespace pmsm_synth {
namespace {

/// The share of a voltage of that `size` that reaches the winding.
double given_share(const Winding& winding, double size) {
  return winding.polarity * (size > winding.ceiling && size > 0 ? winding.ceiling / size : 1);
}

double finite_or(double value, double otherwise) {
  return std::isfinite(value) ? value : otherwise;
}

}  // namespace

/// One axis of a winding, stepped from row to row.
class WindingRows::Axis {
 public:
  Axis(const Winding& winding, bool is_q)
      : delay(winding.delay + (is_q ? winding.q_delay : 0)),
        pole_(winding.filter_pole + (is_q ? winding.q_pole : 0)),
        elastance_(is_q ? winding.elastance : 0),
        stiffness_(is_q ? winding.stiffness : 0),
        damping_(is_q ? winding.damping : 0) {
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

  /// This axis at the start of a run: with a current, with a back-EMF, and with a torque that makes
  /// that grow. Without a rotor, the back-EMF stays, and so stands for any offset.
  [[nodiscard]] Axis from(double current, double emf, double torque) const {
    Axis axis = *this;
    axis.current_ = axis.reading = current;
    axis.emf_ = emf / b;
    axis.torque_ = torque;
    return axis;
  }

  [[nodiscard]] bool has_rotor() const { return elastance_ != 0; }

  /// `push` is what the voltage adds to the current.
  void step(double push) {
    // The tiny term keeps a current that dies away from the denormal numbers, which are slow.
    emf_ += elastance_ * (current_ - torque_) - stiffness_ * flux_ - damping_ * emf_;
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
  double damping_;
  double current_ = 0;
  double flux_ = 0;
  double torque_ = 0;  ///< as the current that would give it
  double emf_ = 0;
};

/// Fills `into` with the logged current less the answer to the voltage, on one of the winding's own
/// axes.
void WindingRows::subtract_response(const Winding& winding, std::size_t slot,
                                    std::span<double> into) const {
  const std::size_t other = axes_.size() - 1 - slot;
  const bool is_q = axes_[slot] == 1;
  const double own = std::cos(winding.angle);
  const double cross = (is_q ? -1 : 1) * std::sin(winding.angle);
  const auto two = static_cast<double>(axes_.size() - 1);
  const double coupling = two * winding.speed * (is_q ? -winding.L_d : winding.L_q);
  const double emf_slope = is_q ? winding.emf_slope : 0;
  const std::span<const double> v = voltages(slot);
  const std::span<const double> v_other = voltages(other);
  const auto i = std::span(channel(slot).current).subspan(first_);
  const auto i_other = std::span(channel(other).current).subspan(first_);
  const auto applied = [&](std::size_t k) {
    const double size =
        winding.ceiling > 0 ? std::sqrt(v[k] * v[k] + two * v_other[k] * v_other[k]) : 0;
    return given_share(winding, size) * (own * v[k] + cross * v_other[k]);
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
      double further = -emf_slope * static_cast<double>(k);
      if (winding.dead_voltage != 0)
        further -=
            winding.dead_voltage * (own * direction_[slot][k] + cross * direction_[other][k]);
      if (coupling != 0)
        beside = finite_or((i_other[k] + i_other[std::min(k + 1, run.end - 1)]) / 2, beside);
      further += coupling * beside;
      axis.step(axis.b_0 * (newer - older) + axis.b * (older + further));
      older = newer;
    }
  }
}

/// Takes out of a segment's `residuals` the best multiple of h, the answer to a first current, for
/// each run, and of g, the answer to an offset, for all. A rotor that starts out of line adds a
/// third shape, c.
void WindingRows::project(const Axis& axis, std::span<const Run> segment,
                          std::span<double> residuals) const {
  const bool has_c = axis.has_rotor() && !starts_settled_ && segment.size() == 1;
  const auto for_each_row = [&](const Run& run, const auto& visit) {
    Axis h = axis.from(1, 0, 0);
    Axis g = axis.from(0, 1, 0);
    Axis c = axis.from(0, 0, 1);
    for (std::size_t k = run.first; k < run.end; ++k, h.step(0), g.step(0)) {
      if (used_[k] != 0)
        visit(starts_settled_ ? 0 : h.reading, starts_settled_ ? 1 : g.reading, c.reading,
              residuals[k]);
      if (has_c) c.step(0);
    }
  };
  // The sums of products. Those of g and c are then reduced by their parts along each h.
  struct Sums {
    double hh = 1e-30, hg = 0, hc = 0, hr = 0;
  };
  std::vector<Sums> sums;
  struct {
    double gg = 1e-30, gc = 0, cc = 1e-60, gr = 0, cr = 0;
  } all;
  for (const Run& run : segment) {
    Sums s;
    for_each_row(run, [&](double h, double g, double c, double r) {
      s = {s.hh + h * h, s.hg + h * g, s.hc + h * c, s.hr + h * r};
      all = {all.gg + g * g, all.gc + g * c, all.cc + c * c, all.gr + g * r, all.cr + c * r};
    });
    const double per_h = (1 - 1e-12) / s.hh;
    all = {all.gg - s.hg * s.hg * per_h, all.gc - s.hg * s.hc * per_h, all.cc - s.hc * s.hc * per_h,
           all.gr - s.hg * s.hr * per_h, all.cr - s.hc * s.hr * per_h};
    sums.push_back(s);
  }
  const double torque =
      (all.cr - all.gc * all.gr / all.gg) / ((1 + 1e-9) * all.cc - all.gc * all.gc / all.gg);
  const double offset = (all.gr - torque * all.gc) / all.gg;
  for (std::size_t k = 0; k < segment.size(); ++k) {
    const double first = (sums[k].hr - offset * sums[k].hg - torque * sums[k].hc) / sums[k].hh;
    for_each_row(segment[k], [&](double h, double g, double c, double& r) {
      r -= first * h + offset * g + torque * c;
    });
  }
}

void WindingRows::residuals(const Winding& winding, std::span<double> into) const {
  // A filter is the quicker of the two poles, which could otherwise change places.
  const double slowest =
      std::min(0.95, std::exp(-1.5 * winding.R / std::min(winding.L_d, winding.L_q)));
  const auto is_filter = [&](double pole) { return std::abs(pole) <= slowest && pole > -0.3; };
  const bool is_valid = winding.delay > -2 && winding.delay < static_cast<double>(length()) &&
                        std::abs(winding.q_delay) < 1 && winding.stiffness > -1e-3 &&
                        winding.stiffness < 0.5 && winding.damping > -0.01 && winding.damping < 1 &&
                        is_filter(winding.filter_pole) &&
                        is_filter(winding.filter_pole + winding.q_pole);
  if (!is_valid) {
    std::ranges::fill(into, std::numeric_limits<double>::infinity());
    return;
  }
  std::ranges::fill(into, 0);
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
